using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Upc.Dimensioning.Markov.Forward;

/// <summary>Vector loops for spans of some tens of numbers, too short to repay a call to TensorPrimitives.</summary>
internal static class Lanes
{
    /// <summary>Adds <paramref name="factor"/> times the source to the start of the target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(ReadOnlySpan<double> source, double factor, Span<double> target)
    {
        target = target[..source.Length];
        ReadOnlySpan<Vector<double>> sources = MemoryMarshal.Cast<double, Vector<double>>(source);
        Span<Vector<double>> targets = MemoryMarshal.Cast<double, Vector<double>>(target);
        for (int i = 0; i < sources.Length; i++)
        {
            targets[i] += sources[i] * factor;
        }

        for (int i = sources.Length * Vector<double>.Count; i < source.Length; i++)
        {
            target[i] += source[i] * factor;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(ReadOnlySpan<double> source)
    {
        ReadOnlySpan<Vector<double>> sources = MemoryMarshal.Cast<double, Vector<double>>(source);
        Vector<double> sums = Vector<double>.Zero;
        foreach (Vector<double> lanes in sources)
        {
            sums += lanes;
        }

        double sum = Vector.Sum(sums);
        for (int i = sources.Length * Vector<double>.Count; i < source.Length; i++)
        {
            sum += source[i];
        }

        return sum;
    }
}

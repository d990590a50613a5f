using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Upc.Dimensioning.Distributions;

internal static class SpanArithmetic
{
    /// <summary>Adds <paramref name="factor"/> × <paramref name="source"/> to the start of the target.</summary>
    public static void AddScaled(this Span<double> target, ReadOnlySpan<double> source, double factor)
    {
        if (factor != 0)
        {
            target = target[..source.Length];
            TensorPrimitives.MultiplyAddEstimate(source, factor, target, target);
        }
    }

    /// <summary>
    /// The dot product over the shorter length. <see cref="TensorPrimitives"/> keeps one running sum, and so waits for
    /// each addition; four keep the processor busy.
    /// </summary>
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        int length = Math.Min(x.Length, y.Length);
        ReadOnlySpan<Block> left = MemoryMarshal.Cast<double, Block>(x[..length]);
        ReadOnlySpan<Block> right = MemoryMarshal.Cast<double, Block>(y)[..left.Length];
        Vector<double> a = default, b = default, c = default, d = default;
        for (int i = 0; i < left.Length; i++)
        {
            a = Vector.MultiplyAddEstimate(left[i].A, right[i].A, a);
            b = Vector.MultiplyAddEstimate(left[i].B, right[i].B, b);
            c = Vector.MultiplyAddEstimate(left[i].C, right[i].C, c);
            d = Vector.MultiplyAddEstimate(left[i].D, right[i].D, d);
        }

        double sum = Vector.Sum(a + b + (c + d));
        for (int i = left.Length * 4 * Vector<double>.Count; i < length; i++)
        {
            sum += x[i] * y[i];
        }

        return sum;
    }

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Block(Vector<double> A, Vector<double> B, Vector<double> C, Vector<double> D);
}

using System.Numerics.Tensors;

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
}

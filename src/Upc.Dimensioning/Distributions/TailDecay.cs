using MathNet.Numerics.RootFinding;

namespace Upc.Dimensioning.Distributions;

/// <summary>How fast the tail of a queue falls, from the step of its random walk.</summary>
internal static class TailDecay
{
    /// <summary>The θ &gt; 0 with E[exp(θ step)] = 1, so that P(wait &gt; k) ≤ exp(-θk).</summary>
    /// <param name="step">Has a negative mean and some positive value.</param>
    /// <param name="offset">Is added to every step, which may make it fractional.</param>
    public static double Rate(Distribution step, double offset = 0)
    {
        (int Value, double Probability)[] support = [.. step.Support];

        // No single value may contribute more than 1, which bounds θ and keeps every term finite.
        double bound = support
            .Where(point => point.Value + offset > 0)
            .Min(point => -Math.Log(point.Probability) / (point.Value + offset));
        return Bisection.FindRoot(
            share => share == 0 ? -1 : Math.Clamp(Moment(support, share * bound, offset) - 1, -1, 1),
            lowerBound: 0,
            upperBound: 1.001,
            accuracy: 1e-10) * bound;
    }

    /// <summary>E[exp(rate × (step + offset))].</summary>
    public static double Moment(Distribution step, double rate, double offset = 0) =>
        Moment(step.Support, rate, offset);

    private static double Moment(IEnumerable<(int Value, double Probability)> support, double rate, double offset) =>
        support.Sum(point => Math.Exp(Math.Log(point.Probability) + (rate * (point.Value + offset))));
}

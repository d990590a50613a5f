using System.Runtime.InteropServices;
using static Upc.Dimensioning.DimensioningException;

namespace Upc.Dimensioning.Distributions;

public sealed partial class Distribution
{
    // An endless tail is followed almost to the end of double precision, unless that takes very many values.
    private const double NegligibleWeight = 1e-300;
    private const double NegligibleWeightInLongTail = 1e-20;
    private const int LongTail = 1 << 16;

    /// <summary>Always <paramref name="value"/>.</summary>
    public static Distribution Deterministic(int value) => FromWeights([1.0], value);

    /// <summary>Every value from <paramref name="min"/> to <paramref name="max"/>, equally likely.</summary>
    public static Distribution Uniform(int min, int max)
    {
        ThrowUnless(min <= max, $"a uniform distribution cannot run from {min} down to {max}. Swap them.");
        double[] weights = NewWeights(min, max);
        Array.Fill(weights, 1);
        return FromWeights(weights, min);
    }

    /// <summary>p(1 - p)^(k - 1) for k ≥ 1: the gaps between slots that each have a chance p of a cell.</summary>
    public static Distribution Geometric(double p)
    {
        ThrowUnless(p is > 0 and <= 1, $"a geometric distribution needs a probability above 0 and at most 1, not {p}.");
        return FromRatios(min: 1, mode: 1, _ => 1 - p);
    }

    /// <summary>The Poisson distribution, from 0.</summary>
    public static Distribution Poisson(double mean)
    {
        ThrowUnless(mean >= 0, $"a Poisson distribution needs a mean of at least 0, not {mean}.");
        return FromRatios(min: 0, mode: mean, k => mean / (k + 1));
    }

    /// <summary>
    /// The number of successes in <paramref name="trials"/> trials of probability <paramref name="p"/>.
    /// </summary>
    public static Distribution Binomial(int trials, double p)
    {
        ThrowUnless(trials >= 0, $"a binomial distribution needs at least 0 trials, not {trials}.");
        ThrowUnless(p is >= 0 and <= 1, $"a binomial distribution needs a probability from 0 to 1, not {p}.");
        return p == 1
            ? Deterministic(trials)
            : FromRatios(min: 0, mode: trials * p, k => (trials - k) * p / ((k + 1) * (1 - p)));
    }

    /// <summary>The negative binomial distribution, from 0. It needs mean × variation² &gt; 1.</summary>
    /// <param name="mean">The mean.</param>
    /// <param name="variation">The coefficient of variation.</param>
    public static Distribution NegativeBinomial(double mean, double variation)
    {
        ThrowUnless(mean > 0, $"a negative binomial distribution needs a positive mean, not {mean}.");
        double dispersion = mean * variation * variation;
        ThrowUnless(
            variation > 0 && dispersion > 1 && double.IsFinite(dispersion),
            $"a negative binomial distribution of mean {mean} needs a coefficient of variation above " +
            $"{1 / Math.Sqrt(mean):G4}, not {variation}. For less variation use a Poisson or binomial one.");
        double shape = mean / (dispersion - 1);
        double failure = (dispersion - 1) / dispersion;
        return FromRatios(min: 0, mode: Math.Max(0, mean + 1 - dispersion), k => failure * (shape + k) / (k + 1));
    }

    /// <summary>
    /// Walks outwards from the mode by the ratio P(k + 1) / P(k), which can neither overflow nor cancel.
    /// </summary>
    private static Distribution FromRatios(int min, double mode, Func<int, double> ratio)
    {
        if (mode > MaxMagnitude)
        {
            throw TooLarge($"a distribution cannot have values beyond {MaxMagnitude:N0}. Use a coarser unit of time.");
        }

        int peak = (int)mode;
        List<double> weights = [1];
        while (peak - weights.Count >= min && !IsNegligible(weights[^1], weights.Count))
        {
            weights.Add(weights[^1] / ratio(peak - weights.Count));
        }

        int first = peak - weights.Count + 1;
        weights.Reverse();
        for (int k = peak; !IsNegligible(weights[^1], k - peak); k++)
        {
            if (weights.Count == MaxSpan)
            {
                throw TooLarge($"the distribution spans more than {MaxSpan:N0} values. Use a coarser unit of time.");
            }

            weights.Add(weights[^1] * ratio(k));
        }

        return FromWeights(CollectionsMarshal.AsSpan(weights), first);
    }

    private static bool IsNegligible(double weight, int distanceFromMode) =>
        weight < (distanceFromMode < LongTail ? NegligibleWeight : NegligibleWeightInLongTail);
}

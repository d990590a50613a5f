using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Markov;
using static Upc.Dimensioning.DimensioningException;

namespace Upc.Dimensioning.Models.Renewal;

/// <summary>
/// The steady state of a discrete-time GI/GI/1 queue that turns away an arrival who would wait longer than a bound.
/// Any load is allowed. With a constant service time it is both the GCRA and the spacer.
/// </summary>
public sealed class BoundedDelayQueue
{
    private readonly int _maxWait;

    private BoundedDelayQueue(Distribution work, int maxWait) => (Work, _maxWait) = (work, maxWait);

    /// <summary>The work that an arrival finds, whether admitted or not.</summary>
    public Distribution Work { get; }

    /// <summary>The share of arrivals that are turned away.</summary>
    public double LossRatio => Work.Above(_maxWait);

    /// <summary>The wait of admitted arrivals.</summary>
    public Distribution Wait => Work.Truncate(0, _maxWait);

    /// <summary>Solves the queue exactly, in time quadratic in <paramref name="maxWait"/> or better.</summary>
    /// <param name="gaps">The time between arrivals; 0 is another arrival at the same instant.</param>
    /// <param name="service">The service time.</param>
    /// <param name="maxWait">The longest wait that is admitted.</param>
    /// <param name="control">Progress and cancellation.</param>
    public static BoundedDelayQueue Solve(
        Distribution gaps, Distribution service, int maxWait, SolveControl control = default)
    {
        CheckTimes(gaps, service);
        ThrowUnless(maxWait >= 0, $"the longest wait must be at least 0, not {maxWait}.");
        int rise = service.Max - gaps.Min;
        if (rise <= 0)
        {
            return new BoundedDelayQueue(Distribution.Deterministic(0), maxWait);
        }

        int longest = LongestSolvableWait(rise, gaps.Max);
        if (maxWait > longest || rise > BarrierWalk.MaxRise)
        {
            throw TooLarge(
                $"the chain is too large: the wait may span {longest:N0} steps and spans {maxWait:N0}; one arrival " +
                $"may add {BarrierWalk.MaxRise:N0} and adds {rise:N0}. Use a coarser unit of time.");
        }

        // Every gap beyond the most work there can be empties the queue alike.
        Distribution fall = gaps.SweepDownTo(maxWait + service.Max + 1);
        double[] work = new BarrierWalk(service, fall, maxWait + 1).Solve(control);
        return new BoundedDelayQueue(Distribution.FromWeights(work), maxWait);
    }

    internal static int LongestSolvableWait(long rise, long longestGap) =>
        BarrierWalk.HighestBarrier(rise, longestGap) - 1;

    internal static void CheckTimes(Distribution gaps, Distribution service)
    {
        CheckGaps(gaps);
        ThrowUnless(service.Min >= 0, $"a service time cannot be negative, and {service.Min} is.");
    }

    internal static void CheckGaps(Distribution gaps)
    {
        ThrowUnless(gaps.Min >= 0, $"a gap cannot be negative, and {gaps.Min} is.");
        ThrowUnless(gaps.Max > 0, "every gap is 0, so time never passes. Give some gap of at least 1.");
    }
}

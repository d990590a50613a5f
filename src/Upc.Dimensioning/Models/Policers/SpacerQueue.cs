using Upc.Core.Contracts;
using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Models.Renewal;

namespace Upc.Dimensioning.Models.Policers;

/// <summary>
/// The steady state of a spacer fed with independent gaps. It discards exactly the cells that a GCRA would, with its
/// maximum delay for the tolerance, and holds the others back until they are due.
/// </summary>
public sealed class SpacerQueue
{
    private readonly RenewalGcra _traffic;
    private readonly BoundedDelayQueue _queue;
    private readonly int _maxWaitSteps;

    private SpacerQueue(RenewalGcra traffic, int maxWaitSteps, SolveControl control) =>
        (_traffic, _maxWaitSteps, _queue) = (traffic, maxWaitSteps, traffic.Solve(maxWaitSteps, control));

    /// <summary>The share of cells that are discarded.</summary>
    public double LossRatio => _queue.LossRatio;

    /// <summary>The slots for which a cell that is not discarded is held.</summary>
    public Distribution Delay => field ??= _queue.Wait.Map(RoundUp).Times(_traffic.Grid.SlotsPerStep);

    /// <summary>The slots between successive departures. Successive gaps are not independent.</summary>
    public Distribution OutputGaps => field ??= FindOutputGaps();

    /// <summary>Solves the spacer. It is exact if <paramref name="traffic"/> is.</summary>
    /// <param name="traffic">The gaps, and the spacer's interval.</param>
    /// <param name="maxDelay">The longest that a cell may be held. Only whole slots of it count.</param>
    /// <param name="control">Progress and cancellation.</param>
    public static SpacerQueue Solve(RenewalGcra traffic, SlotSpan maxDelay, SolveControl control = default)
    {
        DimensioningException.ThrowUnless(maxDelay.Slots >= 0, $"a delay cannot be negative, and {maxDelay} is.");
        return new SpacerQueue(traffic, traffic.Grid.StepsWithin(new SlotSpan(maxDelay.Slots.Floor())), control);
    }

    /// <summary>Steps as slots, the way a release is rounded. A grid coarser than slots is left as it is.</summary>
    private int RoundUp(int steps) => (int)Math.Ceiling((double)steps / _traffic.Grid.StepsPerSlot);

    /// <summary>
    /// An admitted cell leaves one interval after the cell before it, or on arrival if the spacer has emptied. Both
    /// depend only on the work left by the arrival before it, admitted or not, and on the gap since.
    /// </summary>
    private Distribution FindOutputGaps()
    {
        int interval = _traffic.IntervalSteps;
        int maxWait = RoundUp(_maxWaitSteps);
        Distribution gaps = _traffic.CoarseGaps;
        double[] weights = new double[RoundUp(interval) + gaps.Max + 1];
        Distribution workLeft = _queue.Work.Map(work => work <= _maxWaitSteps ? work + interval : work);
        foreach (var alike in workLeft.Support.GroupBy(left => (RoundUp(left.Value), RoundUp(left.Value - interval))))
        {
            (int due, int lastRelease) = alike.Key;
            double weight = alike.Sum(left => left.Probability);
            for (int gap = Math.Max(due - maxWait, gaps.Min); gap <= Math.Min(due, gaps.Max); gap++)
            {
                weights[due - lastRelease] += weight * gaps[gap];
            }

            int firstIdle = Math.Max(due + 1, gaps.Min);
            if (firstIdle <= gaps.Max)
            {
                weights.AsSpan(firstIdle - lastRelease).AddScaled(gaps.Probabilities[(firstIdle - gaps.Min)..], weight);
            }
        }

        return Distribution.FromWeights(weights).Times(_traffic.Grid.SlotsPerStep);
    }
}

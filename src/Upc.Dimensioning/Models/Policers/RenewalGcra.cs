using Upc.Core.Contracts;
using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Models.Renewal;

namespace Upc.Dimensioning.Models.Policers;

/// <summary>
/// A GCRA that meets cells with independent gaps. How early a cell is equals the work it finds in a
/// <see cref="BoundedDelayQueue"/> whose service time is the interval.
/// </summary>
public sealed class RenewalGcra : GcraModel
{
    /// <summary>The model is exact while one cell adds at most this many steps of work.</summary>
    private const int MaxExactRise = 1024;

    /// <summary>
    /// What one cell may add on a grid of our choosing. It is lower, to leave room for long tolerances.
    /// </summary>
    private const int MaxRoundedRise = 256;

    /// <summary>A search solves the chain about ten times, in time quadratic in its steps.</summary>
    private const int QuickSearchSteps = 25_000;

    /// <summary>How much a coarser step may lengthen the tolerance that a target needs.</summary>
    private const double MaxLengthening = 1.05;

    /// <summary>Models a GCRA of the given interval.</summary>
    /// <param name="gaps">The slots between cells; 0 is another cell in the same slot.</param>
    /// <param name="interval">The GCRA's interval, which may be fractional.</param>
    public RenewalGcra(Distribution gaps, SlotSpan interval)
        : this(gaps, interval, GridFor(gaps, interval))
    {
    }

    private RenewalGcra(Distribution gaps, SlotSpan interval, TimeGrid grid)
        : base(interval, grid) => Gaps = gaps;

    /// <summary>The slots between cells.</summary>
    public Distribution Gaps { get; }

    internal override double MeanGap => Gaps.Mean;

    internal override int MaxSteps =>
        BoundedDelayQueue.LongestSolvableWait(Rise, (long)Gaps.Max * Grid.StepsPerSlot / Grid.SlotsPerStep);

    /// <summary>The gaps in whole steps, where those are longer than a slot.</summary>
    internal Distribution CoarseGaps =>
        field ??= Grid.SlotsPerStep == 1 ? Gaps : Gaps.Map(gap => gap / Grid.SlotsPerStep);

    internal int IntervalSteps => Grid.StepsCovering(Interval);

    private long Rise => Math.Max(0, IntervalSteps - ((long)Gaps.Min * Grid.StepsPerSlot / Grid.SlotsPerStep));

    /// <summary>
    /// This model, or one in coarser steps if the target needs a tolerance that would be slow or impossible to find.
    /// The coarser model gives upper bounds, and a tolerance up to about 5% longer.
    /// </summary>
    public RenewalGcra SuitedToTarget(double target)
    {
        double needed = Rise > 0 && target > 0 ? SlotsNeeded(target) : 0;
        return Coarsen(needed, QuickSearchSteps, target);
    }

    /// <summary>This model, or one in coarser steps if the tolerance is too long for it.</summary>
    public RenewalGcra SuitedToTolerance(SlotSpan tolerance)
    {
        const double TypicalTarget = 1e-9;
        double slots = tolerance.Slots.ToDouble();
        return slots > (double)MaxSteps * Grid.SlotsPerStep && Rise > 0
            ? Coarsen(slots, 2 * QuickSearchSteps, TypicalTarget)
            : this;
    }

    internal override double LossAtSteps(int tolerance, SolveControl control) => Solve(tolerance, control).LossRatio;

    /// <summary>The equivalent queue, with all times in steps.</summary>
    internal BoundedDelayQueue Solve(int tolerance, SolveControl control)
    {
        if (tolerance > MaxSteps)
        {
            throw TooLong($"{Grid.SpanOf(tolerance).Slots.ToDouble():N0} slots is more", "a shorter time");
        }

        // Sweeping first keeps a long tail of gaps from being spread over a fine grid.
        int emptying = ((tolerance + IntervalSteps) / Grid.StepsPerSlot) + 1;
        Distribution gaps = CoarseGaps.SweepDownTo(emptying).Times(Grid.StepsPerSlot);
        return BoundedDelayQueue.Solve(gaps, Distribution.Deterministic(IntervalSteps), tolerance, control);
    }

    internal override void CheckWithinReach(double target)
    {
        if (Rise == 0)
        {
            return;
        }

        if (target == 0)
        {
            throw DimensioningException.Unreachable(
                "gaps shorter than the interval can follow each other for any time, so some cell is always lost. " +
                "Give a target above 0, such as 1e-9.");
        }

        double needed = SlotsNeeded(target);
        if (needed / Step.Slots.ToDouble() > 1.2 * MaxSteps)
        {
            throw TooLong($"the target needs about {needed:N0} slots, which is more", "a looser target");
        }
    }

    private static TimeGrid GridFor(Distribution gaps, SlotSpan interval)
    {
        BoundedDelayQueue.CheckGaps(gaps);
        int whole = TimeGrid.Nearest(interval, 1).StepsCovering(interval);
        double rise = (interval.Slots - gaps.Min).ToDouble();
        if (interval.Slots.Denominator <= MaxExactRise && rise * (int)interval.Slots.Denominator <= MaxExactRise)
        {
            return new TimeGrid((int)interval.Slots.Denominator, 1);
        }

        return rise <= MaxExactRise
            ? TimeGrid.Nearest(interval, (int)Math.Max(1, MaxRoundedRise / Math.Max(rise, 1)))
            : new TimeGrid(1, ((whole - gaps.Min) / (2 * MaxRoundedRise)) + 1);
    }

    /// <summary>
    /// From the diffusion limit of the loss, (1 - load) / (exp(decay × tolerance) - 1), on either side of load 1.
    /// It is not a number where an overload puts the target out of reach.
    /// </summary>
    private double SlotsNeeded(double target)
    {
        Distribution gaps = CoarseGaps;
        double interval = (double)IntervalSteps / Grid.StepsPerSlot;
        double spare = 1 - (interval / gaps.Mean);
        double decay = spare > 0.01 ? TailDecay.Rate(gaps.Times(-1), interval) : 2 * spare * gaps.Mean / gaps.Variance;
        return Grid.SlotsPerStep * (Math.Abs(spare) < 1e-9
            ? gaps.Variance / (2 * target * interval)
            : Math.Log(1 + (spare / Math.Max(target, double.Epsilon) / (spare < 0 ? 1 - spare : 1))) / decay);
    }

    /// <summary>Doubles the step until a time spans few enough, or until the rounding would do too much harm.</summary>
    private RenewalGcra Coarsen(double slots, int steps, double target)
    {
        RenewalGcra model = this;
        while (Grid.StepsPerSlot == 1 && slots > (double)steps * model.Grid.SlotsPerStep && model.IntervalSteps > 1)
        {
            var coarser = new RenewalGcra(Gaps, Interval, new TimeGrid(1, 2 * model.Grid.SlotsPerStep));
            if (!(coarser.SlotsNeeded(target) <= MaxLengthening * SlotsNeeded(target)))
            {
                break;
            }

            model = coarser;
        }

        return model;
    }

    private DimensioningException TooLong(string need, string cure) => DimensioningException.TooLarge(
        $"{need} than the {Grid.SpanOf(MaxSteps).Slots.ToDouble():N0} slots ({MaxSteps:N0} states) that can be " +
        $"solved. Use a {(Grid.StepsPerSlot > 1 ? "whole or " : "")}shorter interval, or {cure}.");
}

using System.Numerics;
using Upc.Core.Contracts;

namespace Upc.Dimensioning.Models.Policers;

/// <summary>The step in which a model counts time: a whole fraction of a slot, or a whole number of slots.</summary>
internal readonly record struct TimeGrid(int StepsPerSlot, int SlotsPerStep)
{
    /// <summary>The grid of at most so many steps a slot to which the interval is rounded up the least.</summary>
    public static TimeGrid Nearest(SlotSpan interval, int maxStepsPerSlot)
    {
        DimensioningException.ThrowUnless(interval.Slots > 0, $"an interval must be above 0, not {interval}.");
        return Enumerable.Range(1, maxStepsPerSlot)
            .Select(steps => new TimeGrid(steps, 1))
            .MinBy(grid => new Fraction((interval.Slots * grid.StepsPerSlot).Ceiling(), grid.StepsPerSlot));
    }

    public SlotSpan SpanOf(long steps) => new(steps * SlotsPerStep, StepsPerSlot);

    public bool Holds(SlotSpan span) => InSteps(span).IsInteger;

    public int StepsWithin(SlotSpan span) => Narrow(InSteps(span).Floor(), span);

    public int StepsCovering(SlotSpan span) => Narrow(InSteps(span).Ceiling(), span);

    private static int Narrow(BigInteger steps, SlotSpan span) => steps <= 100_000_000
        ? (int)steps
        : throw DimensioningException.TooLarge(
            $"{span.Slots.ToDouble():G4} slots is too long a time to model. Use a shorter one.");

    private Fraction InSteps(SlotSpan span) => span.Slots * StepsPerSlot / SlotsPerStep;
}

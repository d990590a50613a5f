using Upc.Core.Contracts;
using Upc.Dimensioning.Distributions;

namespace Upc.Dimensioning.Models.Policers;

/// <summary>
/// A GCRA or leaky bucket that meets the true output of a <see cref="Multiplexer"/>, in which a short gap follows a
/// long one. The chain holds the FIFO, the background and the policer together, with the relief that a discard gives.
/// </summary>
public sealed class MultiplexedGcra : GcraModel
{
    private const int MaxStepsPerSlot = 64;
    private const int MaxRoundedStepsPerSlot = 12;
    private const double RelativeError = 1e-9;

    private readonly Multiplexer _multiplexer;

    /// <summary>Models a GCRA of the given interval, which may be fractional, behind a multiplexer.</summary>
    public MultiplexedGcra(Multiplexer multiplexer, SlotSpan interval)
        : base(interval, GridFor(interval)) => _multiplexer = multiplexer;

    internal override double MeanGap => _multiplexer.Period.Slots.ToDouble();

    internal override int MaxSteps => 10_000;

    /// <summary>Cells leave the FIFO in different slots, so they always conform to an interval of one.</summary>
    private bool AlwaysConforms => Interval.Slots <= 1;

    internal override double LossAtSteps(int tolerance, SolveControl control)
    {
        if (AlwaysConforms)
        {
            return 0;
        }

        // The backlog is cut where that is negligible beside the loss, which is not known until it has been solved.
        MultiplexerChain queue = _multiplexer.Queue(control);
        Distribution wait = queue.Wait();
        double expected = wait.Above(tolerance / Grid.StepsPerSlot);
        int levels = expected > 0 ? wait.UpperQuantile(expected * RelativeError / 100) + 3 : wait.Max + 3;
        while (true)
        {
            (double loss, double atCeiling) = Solve(queue, levels, tolerance, control);
            double negligible = Math.Max(loss * RelativeError, 1e-200);
            if (atCeiling <= negligible)
            {
                return loss;
            }

            levels = MultiplexerChain.LevelsToReach(loss > 0 ? negligible : atCeiling * atCeiling, levels, atCeiling);
        }
    }

    internal override void CheckWithinReach(double target)
    {
        if (target == 0 && !AlwaysConforms && _multiplexer.Batches.Max > _multiplexer.BatchGaps.Min)
        {
            throw DimensioningException.Unreachable(
                "this background can delay a cell by any time, so some cell is always lost. Give a target above 0.");
        }
    }

    private static TimeGrid GridFor(SlotSpan interval) => TimeGrid.Nearest(
        interval, interval.Slots.Denominator <= MaxStepsPerSlot ? MaxStepsPerSlot : MaxRoundedStepsPerSlot);

    /// <summary>
    /// The memory stands for the lead: the steps by which the TAT lies beyond the next cell's source slot.
    /// </summary>
    private (double Loss, double AtCeiling) Solve(
        MultiplexerChain queue, int levels, int tolerance, SolveControl control)
    {
        int perSlot = Grid.StepsPerSlot;
        int interval = Grid.StepsCovering(Interval);
        bool sourceConforms = Grid.SpanOf(interval).Slots <= _multiplexer.Period.Slots;
        int highestLead = (levels * perSlot) + (sourceConforms ? 0 : tolerance + interval - ((int)MeanGap * perSlot));

        // Against a source that conforms, a lead within the tolerance never costs a cell, and is as good as none. Left
        // in, such leads would change as rarely as cells are lost, and the iteration would take as long.
        int[] harmless = [.. Enumerable.Range(0, _multiplexer.PatternCells).Select(HarmlessLead)];
        int skipped = harmless.Min();
        int memories = Math.Max(highestLead - skipped, 1) + 1;
        var chain = new MultiplexerChain(queue, levels, memories, (phase, wait, memory) =>
        {
            int due = IsLost(wait, memory) ? LeadOf(memory) : Math.Max(LeadOf(memory), wait * perSlot) + interval;
            int lead = due - (_multiplexer.GapBefore(phase + 1) * perSlot);
            return lead <= harmless[(phase + 1) % harmless.Length] ? 0 : Math.Min(lead - skipped, memories - 1);
        });
        chain.Converge(
            (_, wait, memory) => IsLost(wait, memory) ? 2 : Math.Sign(memory), RelativeError, control, !sourceConforms);
        double loss = chain.Cells().Where(cell => IsLost(cell.Wait, cell.Memory)).Sum(cell => cell.Probability);
        return (loss, chain.AtCeiling);

        int LeadOf(int memory) => memory == 0 ? 0 : memory + skipped;

        bool IsLost(int wait, int memory) => LeadOf(memory) - (wait * perSlot) > tolerance;

        int HarmlessLead(int cell)
        {
            Fraction roundedUpBy = _multiplexer.SlotOf(cell) - (_multiplexer.Period.Slots * cell);
            return sourceConforms ? Math.Max(0, tolerance - (int)(roundedUpBy * perSlot).Ceiling()) : 0;
        }
    }
}

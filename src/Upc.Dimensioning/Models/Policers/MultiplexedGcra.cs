using Upc.Core.Contracts;
using Upc.Dimensioning.Distributions;

namespace Upc.Dimensioning.Models.Policers;

/// <summary>
/// A GCRA or leaky bucket that meets the true output of a <see cref="Multiplexer"/>, in which a short gap follows a long
/// one. The chain holds the FIFO, the background and the policer together, with the relief that a discard gives.
/// </summary>
public sealed class MultiplexedGcra : GcraModel
{
    private const int MaxStepsPerSlot = 64;
    private const int MaxRoundedStepsPerSlot = 12;
    private const double RelativeError = 1e-9;

    private readonly Multiplexer _multiplexer;

    /// <summary>Models a GCRA of the given interval, which may be fractional, behind a multiplexer.</summary>
    public MultiplexedGcra(Multiplexer multiplexer, SlotSpan interval)
        : base(interval, TimeGrid.Nearest(interval, interval.Slots.Denominator <= MaxStepsPerSlot ? MaxStepsPerSlot : MaxRoundedStepsPerSlot)) =>
        _multiplexer = multiplexer;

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

    /// <summary>The memory is how far the policer's TAT lies beyond the next cell's slot at the source, in steps.</summary>
    private (double Loss, double AtCeiling) Solve(MultiplexerChain queue, int levels, int tolerance, SolveControl control)
    {
        int perSlot = Grid.StepsPerSlot;
        int interval = Grid.StepsCovering(Interval);
        bool sourceConforms = Grid.SpanOf(interval).Slots <= _multiplexer.Period.Slots;
        int memories = (levels * perSlot) + 1 + (sourceConforms ? 0 : tolerance + interval - ((int)MeanGap * perSlot));

        bool IsLost(int wait, int memory) => memory - (wait * perSlot) > tolerance;

        var chain = new MultiplexerChain(queue, levels, memories, (phase, wait, memory) =>
        {
            int due = IsLost(wait, memory) ? memory : Math.Max(memory, wait * perSlot) + interval;
            return Math.Clamp(due - (_multiplexer.GapBefore(phase + 1) * perSlot), 0, memories - 1);
        });
        int[] lateness = [.. Enumerable.Range(0, _multiplexer.PatternCells)
            .Select(cell => (int)((_multiplexer.SlotOf(cell) - (_multiplexer.Period.Slots * cell)) * perSlot).Floor())];
        chain.Converge((_, wait, memory) => IsLost(wait, memory) ? 1 : 0, RelativeError, control, lateness);
        return (chain.Cells().Where(cell => IsLost(cell.Wait, cell.Memory)).Sum(cell => cell.Probability), chain.AtCeiling);
    }
}

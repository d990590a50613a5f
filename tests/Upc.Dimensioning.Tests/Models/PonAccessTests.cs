using Upc.Core.Contracts;
using Upc.Core.Pon;
using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Models;

namespace Upc.Dimensioning.Tests.Models;

public sealed class PonAccessTests
{
    private const double Tail = 1e-9;

    [Fact]
    public void BusyAndIdlePeriodsMatch() => Assert.All(ModelValues.Read("blondia_reference_periods"), row =>
    {
        PeriodicStreamsQueue queue = QueueOf(row);
        double actual = row["quantity"] switch
        {
            "busy_pmf" => queue.BusyPeriod[row.Integer("argument")],
            "busy_pmf_slotted" => queue.SlottedBusyPeriod()[row.Integer("argument")],
            "busy_mean" => queue.BusyPeriod.Mean,
            "idle_tail" => queue.IdleAbove(row.Number("argument")),
            _ => new PonAccess(queue).ReactionSlotsBySum(Tail),
        };
        row.AssertMatches(actual, 1e-8);
    });

    [Fact]
    public void BusyQuantilesMatch() => Assert.All(ModelValues.Read("blondia_busy_quantile_by_background"), row =>
    {
        int quantile = new PonAccess(QueueOf(row)).BusySlots(Tail);
        row.AssertMatches(quantile + 1, 0);
        row.AssertMatches(quantile, 0, "quantile_strict_tail");
        row.AssertMatches(QueueOf(row).SlottedBusyPeriod().UpperQuantile(Tail), 0, "quantile_strict_tail_slotted");
    });

    [Fact]
    public void TheTaggedSourceTablesMatch() =>
        Assert.All(ModelValues.Read("blondia_tagged_source_tables"), row => row.AssertMatches(TaggedSource(row), 1e-8));

    [Fact]
    public void TheControllersBusyPeriodsFollowTheSlottedLaw()
    {
        const int Streams = 8;
        const int Period = 12;
        var random = new Random(1993);
        List<(int, double)> runs = [];
        for (int trial = 0; trial < 10_000; trial++)
        {
            var controller = new PonController([.. Enumerable.Repeat((SlotSpan)Period, Streams)]);
            ILookup<int, int> starting = Enumerable.Range(0, Streams).ToLookup(_ => random.Next(Period));
            for (int slot = 0, run = 0; slot < 3 * Period; slot++)
            {
                starting[slot].ToList().ForEach(terminal => controller.ReceiveReport(terminal, queueLength: 9));
                bool isIdle = controller.IssuePermit().IsRequestBlock;
                if (isIdle && run > 0 && slot >= 2 * Period)
                {
                    runs.Add((run, 1));
                }

                run = isIdle ? 0 : run + 1;
            }
        }

        (Distribution measured, Distribution law) =
            (Distribution.FromWeights(runs), new PeriodicStreamsQueue(Streams, Period).SlottedBusyPeriod());
        Assert.All(law.Support, point => Relative.Equal(point.Probability, measured[point.Value], 0.08));
    }

    [Fact]
    public void TheBufferForATailOverflowsNoMoreOftenAndASmallerOneDoes()
    {
        var access = new PonAccess(new PeriodicStreamsQueue(190, 300), roundTripSlots: 134);
        int cells = access.BufferCells(access.FullReactionSlots(Tail), 5.5);

        Assert.InRange(access.OverflowProbability(cells, 5.5), 0, Tail);
        Assert.True(access.OverflowProbability(cells - 1, 5.5) > Tail);
    }

    /// <summary>
    /// An entry of the paper's tables for a 600 Mbit/s link, slots of 448 bits and a round trip of 100 us.
    /// </summary>
    internal static double TaggedSource(ModelValues row)
    {
        const double SlotsPerMicrosecond = 600.0 / 448;
        double interval = SlotsPerMicrosecond * 424 / row.Number("tagged_mbps");
        var background = new PeriodicStreamsQueue(row.Integer("N_used"), row.Number("D"));
        var access = new PonAccess(background, roundTripSlots: 100 * SlotsPerMicrosecond);
        return row["quantity"] switch
        {
            "background_sources" => (0.8 - (row.Number("tagged_mbps") / 600)) * background.PeriodSlots,
            "busy_slots" => access.BusySlots(Tail),
            "busy_arrivals" => access.BusySlots(Tail) / interval,
            "reaction_arrivals" => access.ReactionSlotsByRule(Tail) / interval,
            _ => access.BacklogCells(access.ReactionSlotsByRule(Tail), interval),
        };
    }

    internal static PeriodicStreamsQueue QueueOf(ModelValues row) => new(row.Integer("N"), row.Number("D"));
}

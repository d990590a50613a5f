using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Models.Aal2;

namespace Upc.Dimensioning.Tests.Models.Aal2;

public sealed class Aal2LinkTests
{
    private const double TicksPerSecond = 24_000;

    [Fact]
    public void SmallLinksMatchTheReferenceToTwelveDigits()
    {
        foreach (var rows in ModelValues.Read("menth_aal2_reference").GroupBy(r => r["case"]))
        {
            ModelValues first = rows.First();
            var link = new Aal2Link(
                first.DistributionOf("V"),
                first.DistributionOf("A"),
                first.Integer("L_u"),
                first.Integer("L_t"),
                first.Integer("L_s"),
                first.Integer("T_s"));
            Aal2Performance performance = link.Solve(tolerance: 5e-13);

            Assert.Equal(first["note"] == "periodic chain, period 5" ? 5 : 1, performance.Chain.Structure.Period);
            Assert.All(rows, row => row.AssertMatches(Quantity(link, performance, row["quantity"]), 1e-12));
        }
    }

    [Fact]
    public void TheLargeLinkMatchesTheReferenceToElevenDigits()
    {
        Require.HeavyTests();
        var link = new Aal2Link(VoiceTraffic.Sizes, Notation.Parse("TGeo1(0.405;67)"), 47, 96, 130, 5);
        Aal2Performance performance = link.Solve(tolerance: 5e-12);

        // The other rows describe a plain iteration that was stopped early.
        ModelValues[] rows =
            [.. ModelValues.Read("menth_large_instance").Where(row => row["stage"] is "" or "converged")];
        Assert.Equal(12, rows.Length);
        Assert.All(rows, row => row.AssertMatches(Quantity(link, performance, row["quantity"]), 1e-11));
        Assert.InRange(performance.Chain.Steps, 1, 600);
    }

    [Fact]
    public void VoiceCellRatesMatchEveryReadingOfThePaper()
    {
        (int Value, double Probability)[] printed = [(35, 0.291), (23, 0.039), (18, 0.072), (15, 0.589)];
        Assert.Throws<DimensioningException>(() => Distribution.FromProbabilities(printed));
        Assert.All(ModelValues.Read("menth_cell_rates"), row =>
        {
            Distribution gaps = VoiceTraffic.Gaps(row.Integer("sources"), TicksPerSecond);
            var link = new Aal2Link(VoiceTraffic.Sizes, gaps, Payload: 47, Timer: 96, SpacerLimit: 1, Interval: 1);
            double misprinted = (link with { Sizes = Distribution.FromWeights(printed) }).UnpaddedCellRate;
            double cellsPerTick = row["reading"] switch
            {
                "0.598, 3-octet header" => link.UnpaddedCellRate,
                "0.589 as printed, 3-octet header" => misprinted * 0.991,
                "0.589 renormalised, 3-octet header" => misprinted,
                "0.598, no header" => (link with { Sizes = link.Sizes.Plus(-3) }).UnpaddedCellRate,
                _ => link.Solve(tolerance: 5e-13).CellsPerPacket / gaps.Mean,
            };
            row.AssertMatches(cellsPerTick * TicksPerSecond, 1e-12);
        });
    }

    [Theory]
    [InlineData("48:1", "1:1", 47, 4, 10, 2, "packet sizes")]
    [InlineData("0:1", "1:1", 47, 4, 10, 2, "packet sizes")]
    [InlineData("5:1", "0:1", 47, 4, 10, 2, "gaps")]
    [InlineData("5:1", "1:1", 47, -1, 10, 2, "timer")]
    [InlineData("5:1", "1:1", 47, 4, 1, 2, "no room for one cell")]
    [InlineData("5:1", "1:1", 47, 4, 10, 0, "interval")]
    [InlineData("5:1", "1:1", 47, 4000, 4000, 2, "coarser unit")]
    public void ABadLinkIsRefusedWithItsCause(
        string sizes, string gaps, int payload, int timer, int limit, int interval, string cause)
    {
        var link = new Aal2Link(Notation.Parse(sizes), Notation.Parse(gaps), payload, timer, limit, interval);
        Assert.Contains(cause, Assert.Throws<DimensioningException>(() => link.Solve()).Message);
    }

    private static double Quantity(Aal2Link link, Aal2Performance performance, string name) => name switch
    {
        "states" => link.Payload * (link.Timer + 1) * (link.SpacerLimit + 1),
        "load" => link.UnpaddedLoad,
        "reachable_states" => performance.Chain.Structure.ReachableStates,
        "nonzero_states" => performance.Chain.Stationary.Support.Count(),
        "cells_per_packet" => performance.CellsPerPacket,
        "timeout_cells_per_packet" => performance.PaddedCellsPerPacket,
        "cell_loss_ratio" => performance.LossRatio,
        "mean_spacer_wait" => performance.Wait.Mean,
        "P(wait>96)" => performance.Wait.Above(96),
        "E[U]" => performance.Chain.Stationary.Mean(state => state.Fill),
        "E[T]" => performance.Chain.Stationary.Mean(state => state.Age),
        "E[S]" => performance.Chain.Stationary.Mean(state => state.Work),
        "P(S=0)" => performance.Chain.Stationary.Probability(state => state.Work == 0),
        _ => throw new InvalidDataException(name),
    };
}

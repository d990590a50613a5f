using MathNet.Numerics;
using Upc.Core.Cells;
using Upc.Core.Contracts;
using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Models;
using Upc.Dimensioning.Traffic;

namespace Upc.Dimensioning.Tests.Traffic;

public class TrafficSourceTests
{
    private const int Draws = 200_000;

    [Theory]
    [InlineData(17, 5)]
    [InlineData(24, 1)]
    [InlineData(1, 3)]
    [InlineData(4611686018427387903, 2305843009213693951)]
    public void ConstantRateSendsCellKInTheSlotOfKPeriodsRoundedUp(long numerator, long denominator) => Assert.Equal(
        Enumerable.Range(0, 1000).Select(k => (long)((((Int128)k * numerator) + denominator - 1) / denominator)),
        TrafficSource.ConstantRate(new SlotSpan(numerator, denominator)).Slots(1).Take(1000));

    [Theory]
    [InlineData(0.02)]
    [InlineData(0.7)]
    public void BernoulliGapsAreGeometric(double p) =>
        AssertFollows(gap => gap < 1 ? 0 : p * Math.Pow(1 - p, gap - 1), Gaps(TrafficSource.Bernoulli(p)));

    [Fact]
    public void BernoulliAtFullLoadFillsEverySlot() =>
        Assert.Equal([0, 1, 2, 3], TrafficSource.Bernoulli(1).Slots(1).Take(4));

    [Theory]
    [InlineData(0.4)]
    [InlineData(3)]
    public void PoissonCountsPerSlotArePoisson(double mean) => AssertFollows(
        count => Math.Exp(-mean) * Math.Pow(mean, count) / SpecialFunctions.Factorial(count),
        CountsPerSlot(TrafficSource.Poisson(mean)));

    [Fact]
    public void BatchesFollowTheirDistribution()
    {
        var batches = Distribution.FromProbabilities((0, 0.7), (1, 0.2), (5, 0.1));
        AssertFollows(count => batches[count], CountsPerSlot(TrafficSource.Batches(batches)));
    }

    [Fact]
    public void RenewalGapsFollowTheirDistribution()
    {
        var gaps = Distribution.NegativeBinomial(4, 2);
        AssertFollows(gap => gaps[gap], Gaps(TrafficSource.Renewal(gaps)));
    }

    [Fact]
    public void OnOffGapsAreThePeriodPlusAGeometricSilenceAfterEachBurst() => AssertFollows(
        gap => gap < 3 ? 0 : gap == 3 ? 0.8 : 0.2 * 0.1 * Math.Pow(0.9, gap - 4),
        Gaps(TrafficSource.OnOff(period: 3, burstCells: 5, silenceSlots: 10)));

    [Fact]
    public void JitterStaysWithinItsBoundAndKeepsCellsApart()
    {
        TrafficSource source = TrafficSource.Bernoulli(0.3);
        long[] jittered = [.. source.WithJitter(7).Slots(1).Take(Draws)];
        Assert.Equal([0, 1, 2, 3, 4, 5, 6, 7], jittered.Zip(source.Slots(1), (a, b) => a - b).Distinct().Order());
        Assert.Equal(1, jittered.Skip(1).Zip(jittered, (a, b) => a - b).Min());
    }

    // Poisson(a) cells a slot leave a mean backlog of a²/(2(1 − a)); a cell also waits for those ahead in its slot.
    [Theory]
    [InlineData(SlotOrder.First, 0.45)]
    [InlineData(SlotOrder.Random, 0.75)]
    [InlineData(SlotOrder.Last, 1.05)]
    public void ARareCellWaitsAsLongAsQueueingTheorySays(SlotOrder order, double meanWait)
    {
        TrafficSource source = TrafficSource.ConstantRate(100);
        IEnumerable<long> departures = source.ThroughMultiplexer(TrafficSource.Poisson(0.6), order).Slots(1);
        Relative.Equal(meanWait, departures.Zip(source.Slots(1), (a, b) => a - b).Take(50_000).Average(), 0.04);
    }

    [Fact]
    public void AMultiplexerQueuesABurstBehindItsBackground()
    {
        // The background takes every even slot, and the source sends three cells back to back.
        TrafficSource bursts = TrafficSource.WorstCase(new GcraContract(4, 6).Compile(Link.Oc3));
        TrafficSource background = TrafficSource.ConstantRate(2);
        Assert.Equal([0, 1, 2, 12, 13, 14], bursts.Slots(1).Take(6));
        Assert.Equal([0, 2, 3, 12, 14, 15], bursts.ThroughMultiplexer(background, SlotOrder.First).Slots(1).Take(6));
        Assert.Equal([1, 2, 4, 13, 14, 16], bursts.ThroughMultiplexer(background, SlotOrder.Last).Slots(1).Take(6));
    }

    [Fact]
    public void AMultiplexerSkipsLongSilences()
    {
        TrafficSource source = TrafficSource.ConstantRate(1L << 40);
        IEnumerable<long> departures = source.ThroughMultiplexer(TrafficSource.Poisson(0.5)).Slots(1).Take(100);
        Assert.InRange(departures.Zip(source.Slots(1), (a, b) => a - b).Max(), 1, 20);
    }

    [Fact]
    public void TheWorstCaseOfAVbrContractIsItsBurstAtPeakRateAndThenARest()
    {
        var contract = new TrafficContract(Link.Oc3.RateOf(2)) { Scr = Link.Oc3.RateOf(10), Mbs = 4, Cdvt = 0 };
        TrafficSource source = TrafficSource.WorstCase(contract.Compile(Link.Oc3));
        Assert.Equal([0, 2, 4, 6, 40, 42, 44, 46, 80], source.Slots(1).Take(9));
    }

    [Fact]
    public void ASourceEndsWithTheLastSlot() => Assert.Equal(
        [Cell.MaxSlot - 10, Cell.MaxSlot - 5, Cell.MaxSlot],
        TrafficSource.ConstantRate(5).DelayedBy(Cell.MaxSlot - 10).Slots(1));

    [Fact]
    public void ImpossibleSourcesAreRefused() => Assert.All<Func<TrafficSource>>(
        [
            () => TrafficSource.ConstantRate(0),
            () => TrafficSource.Bernoulli(1.1),
            () => TrafficSource.Poisson(double.NaN),
            () => TrafficSource.Poisson(1e9),
            () => TrafficSource.Renewal(Distribution.Deterministic(0)),
            () => TrafficSource.Batches(Distribution.Deterministic(0)),
            () => TrafficSource.OnOff(1, 0.5, 10),
            () => TrafficSource.Poisson(0.5).ThroughMultiplexer(TrafficSource.Poisson(0.5)),
            () => TrafficSource.Poisson(0.5).InFrames(Distribution.Deterministic(1367)),
            () => TrafficSource.Poisson(0.5).AsPackets(Distribution.Deterministic(49)),
        ],
        create => Assert.Throws<DimensioningException>(create));

    private static IEnumerable<int> Gaps(TrafficSource source) =>
        source.Slots(1).Skip(1).Zip(source.Slots(1), (later, earlier) => (int)(later - earlier)).Take(Draws);

    private static int[] CountsPerSlot(TrafficSource source)
    {
        int[] counts = new int[Draws];
        foreach (long slot in source.Slots(1).TakeWhile(slot => slot < Draws))
        {
            counts[slot]++;
        }

        return counts;
    }

    /// <summary>Pearson's test at a level of 1e-4, with the rare values pooled.</summary>
    private static void AssertFollows(Func<int, double> probability, IEnumerable<int> sample)
    {
        Dictionary<int, int> seen = sample.CountBy(value => value).ToDictionary();
        Assert.All(seen.Keys, value => Assert.True(probability(value) > 0, $"{value} is impossible."));
        List<(double Seen, double Expected)> bins =
        [
            .. Enumerable.Range(0, seen.Keys.Max() + 1)
                .Select(value => (Seen: (double)seen.GetValueOrDefault(value), Expected: Draws * probability(value)))
                .Where(bin => bin.Expected >= 20),
        ];
        bins.Add((Draws - bins.Sum(bin => bin.Seen), Math.Max(Draws - bins.Sum(bin => bin.Expected), 1e-3)));
        double statistic = bins.Sum(bin => Math.Pow(bin.Seen - bin.Expected, 2) / bin.Expected);
        Assert.InRange(SpecialFunctions.GammaUpperRegularized((bins.Count - 1) / 2.0, statistic / 2), 1e-4, 1);
    }
}

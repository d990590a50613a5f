using Upc.Dimensioning.Traffic;

namespace Upc.Dimensioning.Tests.Traffic;

public sealed class MeasurementTests
{
    [Fact]
    public void TheIntervalHoldsTheTruthThoughLossesComeInClusters()
    {
        // Each batch of 100,000 cells has 200 chances of 1 in 50 to lose a cluster of 1 to 49 cells: a ratio of 1e-3.
        var random = new Random(1);
        Measurement[] runs = [.. Enumerable.Range(0, 1000).Select(_ => Measurement.FromBatches(
            Enumerable.Range(0, 64).Select(_ => ((double)LostInBatch(), 100_000L))))];
        Assert.InRange(runs.Count(run => !run.Covers(1e-3)), 0, 5);

        // An interval from the number of losses alone would miss about half the time.
        Assert.InRange(runs.Count(run => Math.Abs(run.Sum - 6400) > 3.29 * Math.Sqrt(6400)), 400, 700);
        Assert.All(runs, run => Assert.InRange(run.Interval!.Value.High / run.Interval.Value.Low, 1.2, 3));

        int LostInBatch() => Enumerable.Range(0, 200).Sum(_ => random.Next(50) == 0 ? random.Next(1, 50) : 0);
    }

    [Fact]
    public void BatchesThatDriftTogetherWidenTheInterval()
    {
        Assert.True(High(batch => batch < 32) > High(batch => batch % 2 == 0) * 1.3);

        static double High(Func<int, bool> isBusy) => Measurement
            .FromBatches(Enumerable.Range(0, 64).Select(batch => (isBusy(batch) ? 150.0 : 50, 1000L)))
            .Interval!.Value.High;
    }

    [Theory]
    [InlineData(0)]
    [InlineData(10)]
    public void LossesInFewBatchesGiveNoInterval(int batchesWithLosses) => Assert.Null(
        Measurement.FromBatches(
            Enumerable.Range(0, 64).Select(b => (b < batchesWithLosses ? 500.0 : 0, 1000L))).Interval);
}

using Upc.Dimensioning.Models.Ldoll;

namespace Upc.Dimensioning.Tests.Models.Ldoll;

public sealed class LdollOutletTests
{
    [Fact]
    public void DelaysAndLossesMatchTheReference() => Assert.All(ModelValues.Read("awater_reference_delay"), row =>
    {
        var example = new LdollOutlet(Inlets: 4, row.Number("load"), LowDelayShare: 0.5, Size: 40, Threshold: 20);
        LdollClass cells = row["queue"] switch
        {
            "LDOLL LD" => example.Solve().LowDelay!,
            "LDOLL LL" => example.Solve().LowLoss!,
            "FIFO 40" => (example with { LowDelayShare = 0 }).Solve().LowLoss!,
            _ => (example with { LowDelayShare = 1, Size = 250 }).Solve().LowDelay!,
        };

        row.AssertMatches(cells.FormulaDelayVariance, 1e-8);
        row.AssertMatches(cells.Delay.Variance, 1e-8, "exact_variance");
        row.AssertMatches(cells.LittleMeanDelay, 1e-8, "little_mean");
        row.AssertMatches(cells.Delay.Mean, 1e-8, "exact_mean");
        if (row["loss_ratio"] != "")
        {
            row.AssertMatches(cells.LossRatio, 1e-8, "loss_ratio");
        }
    });

    [Theory]
    [InlineData(0.7, 1)]
    [InlineData(0.7, 12)]
    [InlineData(1.5, 6)]
    public void BothClassesTogetherLoseWhatAFifoLoses(double load, int threshold)
    {
        var queue = new LdollOutlet(Inlets: 5, load, LowDelayShare: 0.3, Size: 12, threshold);
        (double lowDelay, double lowLoss) = queue.Loss();

        Relative.Equal((queue with { LowDelayShare = 1 }).Loss().LowDelay, (0.3 * lowDelay) + (0.7 * lowLoss), 1e-9);
        Assert.True(lowLoss < lowDelay);
    }

    [Fact]
    public void AClassWithoutLoadHasNoResult() => Assert.Null(new LdollOutlet(4, 0.8, 1, 10, 5).Solve().LowLoss);

    [Theory]
    [InlineData(0, 0.8, 0.5, 40, 20, "inlets")]
    [InlineData(4, 4, 0.5, 40, 20, "load")]
    [InlineData(4, double.NaN, 0.5, 40, 20, "load")]
    [InlineData(4, 0.8, 1.5, 40, 20, "share")]
    [InlineData(4, 0.8, 0.5, 40, 41, "threshold")]
    [InlineData(4, 0.8, 0.5, 400, 20, "up to 150 cells")]
    public void ABadQueueIsRefusedWithItsCause(
        int inlets, double load, double share, int size, int threshold, string cause)
    {
        var queue = new LdollOutlet(inlets, load, share, size, threshold);
        Assert.Contains(cause, Assert.Throws<DimensioningException>(() => queue.Solve()).Message);
    }
}

using Upc.Dimensioning.Models.SharedBuffers;
using Upc.Dimensioning.Sizing;

namespace Upc.Dimensioning.Tests.Models.SharedBuffers;

public sealed class PartialBufferSharingTests
{
    [Fact]
    public void LossesAndPenaltiesMatchTheReference() => Assert.All(ModelValues.Read("lee_reference"), row =>
    {
        var traffic =
            new TwoClassTraffic(row.Integer("N"), row.Integer("N") * row.Number("sigma"), row.Number("hp_share"));
        var buffer = PartialBufferSharing.Solve(traffic, row.Integer("B"), row.Integer("T"));
        double actual = row["quantity"] switch
        {
            "pi(0)" => buffer.Content[0],
            "pi(B)" => buffer.Content[buffer.Size],
            "P(X>T)" => buffer.Content.Above(buffer.Threshold),
            "E[X]" => buffer.Content.Mean,
            "CLR_HP" => buffer.HighLoss,
            "CLR_LP" => buffer.LowLoss,
            "Ploss_HP" => buffer.HighPenalties.Loss,
            "Ploss_LP" => buffer.LowPenalties.Loss,
            "Pdelay_HP" => buffer.HighPenalties.Delay,
            "Pdelay_LP" => buffer.LowPenalties.Delay,
            _ => double.NaN,
        };
        row.AssertMatches(actual, 1e-12);
    });

    [Theory]
    [InlineData(40, 0.8, 0.5, 1e-9, 1e-4)]
    [InlineData(4, 0.9, 0.8, 1e-6, 1e-2)]
    [InlineData(8, 0.7, 0.3, 1e-3, 1e-6)]
    [InlineData(16, 1.3, 0.4, 1e-8, 0.4)]
    public void SizingFindsTheFirstPairOfAnExhaustiveSearch(
        int sources, double load, double share, double high, double low)
    {
        var traffic = new TwoClassTraffic(sources, load, share);
        PartialBufferSharing first = Enumerable.Range(1, 100)
            .SelectMany(size => Enumerable.Range(0, size + 1), (size, threshold) => (size, threshold))
            .Select(pair => PartialBufferSharing.Solve(traffic, pair.size, pair.threshold))
            .First(buffer => buffer.HighLoss <= high && buffer.LowLoss <= low);
        PartialBufferSharing sized = BufferSizing.LeastSharedBuffer(traffic, high, low);
        Assert.Equal((first.Size, first.Threshold), (sized.Size, sized.Threshold));
    }
}

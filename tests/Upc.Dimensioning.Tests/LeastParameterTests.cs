using CsCheck;

namespace Upc.Dimensioning.Tests;

public sealed class LeastParameterTests
{
    [Fact]
    public void AgreesWithAScanOnAnyFallingCurve() =>
        Gen.Select(Gen.OneOf(Gen.Const(1.0), Gen.Double[0.5, 1]).Array[1, 200], Gen.Int[0, 199]).Sample((factors, at) =>
        {
            double level = 1;
            double[] losses = [.. factors.Select(factor => level *= factor), 0];
            double target = losses[at % losses.Length];
            int found = LeastParameter.Find("size", 0, losses.Length - 1, target, size => losses[size]).Value;
            Assert.Equal(Array.FindIndex(losses, loss => loss <= target), found);
        });

    [Fact]
    public void AGeometricTailNeedsFewEvaluationsAndNoneFarBeyondTheAnswer()
    {
        List<int> tried = [];
        (int value, _) = LeastParameter.Find("size", 0, int.MaxValue, 1e-9, size =>
        {
            tried.Add(size);
            return Math.Pow(0.99, size);
        });
        Assert.Equal(2062, value);
        Assert.InRange(tried.Count, 2, 9);
        Assert.Equal(2062, tried.Max());
    }

    [Fact]
    public void AMissNamesTheBestLossWithinReach()
    {
        var miss =
            Assert.Throws<DimensioningException>(() => LeastParameter.Find("size", 1, 50, 1e-3, size => 1.0 / size));
        Assert.Equal(DimensioningFailure.Unreachable, miss.Failure);
        Assert.Contains("0.02", miss.Message);
    }
}

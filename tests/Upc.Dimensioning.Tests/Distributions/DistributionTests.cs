using MathNet.Numerics;
using Upc.Dimensioning.Distributions;

namespace Upc.Dimensioning.Tests.Distributions;

public sealed class DistributionTests
{
    private static readonly Distribution Die = Distribution.Uniform(1, 6);

    [Fact]
    public void FarTailsAreRightInRelativeTerms()
    {
        Relative.Equal(Math.Pow(0.75, 1000), Distribution.Geometric(0.25).Above(1000), 1e-12);
        Relative.Equal(SpecialFunctions.GammaLowerRegularized(60, 2.5), Distribution.Poisson(2.5).AtLeast(60), 1e-12);
        Relative.Equal(Math.Pow(0.004, 40), Distribution.Binomial(40, 0.004).Above(39), 1e-12);
        Relative.Equal(Math.Exp(-500), Distribution.Poisson(500).AtMost(0), 1e-12);
    }

    [Theory]
    [InlineData(20, 0.5)]
    [InlineData(2, 2)]
    [InlineData(100_000, 0.01)]
    public void NegativeBinomialHasTheMomentsAskedFor(double mean, double variation)
    {
        var gaps = Distribution.NegativeBinomial(mean, variation);
        Relative.Equal(mean, gaps.Mean, 1e-12);
        Relative.Equal(variation, gaps.CoefficientOfVariation, 1e-10);
    }

    [Fact]
    public void FamiliesDegenerateAtTheEndsOfTheirRange()
    {
        Assert.Equal([(1, 1.0)], Distribution.Geometric(1).Support);
        Assert.Equal([(0, 1.0)], Distribution.Poisson(0).Support);
        Assert.Equal([(0, 1.0)], Distribution.Binomial(5, 0).Support);
        Assert.Equal([(5, 1.0)], Distribution.Binomial(5, 1).Support);
    }

    [Fact]
    public void ConvolutionAddsPoissonMeans()
    {
        var (two, three, five) = (Distribution.Poisson(2), Distribution.Poisson(3), Distribution.Poisson(5));
        Relative.Equal(five[100], two.Plus(three)[100], 1e-12);
        Relative.Equal(five[100], Distribution.Poisson(1).SumOf(5)[100], 1e-12);
        Distribution byFft = two.PlusByFft(three);
        Assert.All(Enumerable.Range(0, 50), k => Assert.Equal(five[k], byFft[k], 1e-14));
    }

    [Fact]
    public void OperatorsMoveProbabilityAsOnDice()
    {
        Relative.Equal(1 / 36.0, Die.Minus(Die)[-5], 1e-15);
        Relative.Equal(21 / 36.0, Die.Minus(Die).SweepUpTo(0)[0], 1e-15);
        Relative.Equal(0.5, Die.SweepDownTo(4)[4], 1e-15);
        Relative.Equal(0.5, Die.Truncate(5, 9)[6], 1e-15);
        Relative.Equal(0.5, Die.MeanExcessOver(4), 1e-15);
        Assert.Equal([4, 7, 10, 13, 16, 19], Die.Times(3).Plus(1).Support.Select(point => point.Value));
        Assert.Equal([6, 5, 1], new[] { 0, 0.2, 1 }.Select(Die.UpperQuantile));
    }

    [Fact]
    public void BadInputIsRefusedWithItsCause()
    {
        Assert.Contains("sum to 0.991", Refusal(() => Distribution.FromProbabilities((1, 0.402), (2, 0.589))));
        Assert.Contains("negative", Refusal(() => Distribution.FromProbabilities((1, 1.5), (2, -0.5))));
        Assert.Contains("above 0.5", Refusal(() => Distribution.NegativeBinomial(4, 0.5)));
        Assert.Contains("NaN", Refusal(() => Distribution.Geometric(double.NaN)));
        Assert.Contains("too wide", Refusal(() => Distribution.FromProbabilities((0, 0.5), (int.MaxValue, 0.5))));
    }

    private static string Refusal(Func<Distribution> make) => Assert.Throws<DimensioningException>(make).Message;
}

using Upc.Dimensioning.Markov;

namespace Upc.Dimensioning.Tests.Markov;

public sealed class FiniteChainTests
{
    [Theory]
    [InlineData(0.1, 0.9, 250, 0)]
    [InlineData(0.9, 0.1, 749, 999)]
    public void BirthAndDeathTailIsGeometricDownToTheLastDigits(double up, double down, int rare, int likeliest)
    {
        double[] steady = FiniteChain
            .FromTransitions(1000, state => [(Math.Min(state + 1, 999), up), (Math.Max(state - 1, 0), down)])
            .Solve();
        Relative.Equal(8 / 9.0, steady[likeliest], 1e-13);
        Relative.Equal(8 / 9.0 * Math.Pow(9, -250), steady[rare], 1e-12);
    }

    [Fact]
    public void DenseSolutionBalancesEveryState()
    {
        var random = new Random(1);
        double[][] rates =
            [.. Enumerable.Range(0, 30).Select(_ => new double[30].Select(_ => random.NextDouble()).ToArray())];
        double[] steady = FiniteChain.FromTransitions(30, state => rates[state].Index()).Solve();
        Assert.All(Enumerable.Range(0, 30), state => Relative.Equal(
            steady[state] * rates[state].Sum(), steady.Zip(rates, (p, row) => p * row[state]).Sum(), 1e-13));
    }

    [Fact]
    public void TransientAndUnreachableStatesGetNothing()
    {
        int[] next = [2, 1, 4, 3, 2];
        Assert.Equal([0, 0, 0.5, 0, 0.5], FiniteChain.FromTransitions(5, state => [(next[state], 1)]).Solve());
        Assert.Equal([0, 0, 0, 1, 0], FiniteChain.FromTransitions(5, state => [(next[state], 1)]).Solve(start: 3));
    }

    [Fact]
    public void TwoClosedClassesAreRefused()
    {
        var chain = new FiniteChain(3);
        chain.Add(0, 1, 0.5);
        chain.Add(0, 2, 0.5);
        Assert.Contains("closed class", Assert.Throws<DimensioningException>(() => chain.Solve()).Message);
    }

    [Fact]
    public void AnOversizedChainIsRefusedBeforeItIsAllocated() => Assert.Equal(
        DimensioningFailure.TooLarge, Assert.Throws<DimensioningException>(() => new FiniteChain(100_000)).Failure);

    [Fact]
    public void SolvingStopsWhenCancelled()
    {
        var chain = FiniteChain.FromTransitions(2, state => [(1 - state, 1)]);
        Assert.Throws<OperationCanceledException>(
            () => chain.Solve(0, new SolveControl(null, new CancellationToken(true))));
    }
}

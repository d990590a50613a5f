using CsCheck;
using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Markov;

namespace Upc.Dimensioning.Tests.Markov;

public sealed class MarkovModelTests
{
    private static readonly Distribution Coin = Distribution.Uniform(0, 1);

    [Theory]
    [InlineData(300, 0.25)]
    [InlineData(300, 0.75)]
    [InlineData(400, 0.4999)]
    [InlineData(3000, 0.49)]
    [InlineData(2000, 0.2)]
    public void EveryStateOfARandomWalkIsRightInRelativeTerms(int states, double up)
    {
        StateDistribution<int> solved = Walk(states, up).Solve(tolerance: 1e-9).Stationary;

        double ratio = up / (1 - up);
        for (int state = 0; state < states; state++)
        {
            double exact = Math.Pow(ratio, state) * (1 - ratio) / (1 - Math.Pow(ratio, states));
            if (exact > 1e-150)
            {
                Relative.Equal(exact, solved[state], 1e-9, $"State {state}.");
            }
            else
            {
                Assert.InRange(solved[state], 0, 1e-149);
            }
        }
    }

    [Fact]
    public void ASlowModeAlongNoCoordinateDoesNotStopTheIterationEarly()
    {
        // Two halves, told apart only by the parity of x + y, exchange probability at 1e-5 and 3e-5 a step.
        var leak = Distribution.FromProbabilities((0, 1 - 3e-5), (1, 2e-5), (2, 1e-5));
        StateDistribution<(int X, int Y)> solved = new MarkovModel<(int X, int Y)>(StateSpace.Grid(6, 6), default)
            .Then(Distribution.Uniform(0, 5), (s, move) => ((s.X + move) % 6, (s.Y + move) % 6))
            .Then(Distribution.Uniform(0, 2), (s, move) => (s.X, (s.Y + (2 * move)) % 6))
            .Then(leak, (s, level) => level > 1 - ((s.X + s.Y) % 2) ? (s.X, s.Y ^ 1) : s)
            .Solve(tolerance: 1e-3).Stationary;

        Relative.Equal(0.25, solved.Probability(s => (s.X + s.Y) % 2 == 1), 1e-3);
    }

    [Fact]
    public void ArbitraryFunctionsAgreeWithElimination() =>
        Gen.Select(Gen.Int[1, 7], Gen.Int[1, 9], Gen.Int[1, 3], Gen.Int).Sample(
            (rows, columns, inputs, seed) =>
            {
                var random = new Random(seed);
                int states = rows * columns;
                int[] Map() => [.. Enumerable.Range(0, states * inputs).Select(_ => random.Next(states))];
                (int[] first, int[] second) = (Map(), Map());
                (int, int) Apply(int[] map, (int Row, int Column) state, int input) =>
                    Math.DivRem(map[(((state.Row * columns) + state.Column) * inputs) + input], columns);
                var input = Distribution.FromWeights(
                    [.. Enumerable.Range(0, inputs).Select(_ => Math.Pow(0.01, random.NextDouble()))]);

                MarkovSolution<(int Row, int Column)> solution =
                    new MarkovModel<(int Row, int Column)>(StateSpace.Grid(rows, columns), default)
                        .Then(input, (s, i) => Apply(first, s, i))
                        .Then(input, (s, i) => Apply(second, s, i))
                        .Solve();

                foreach (ClosedClass<(int Row, int Column)> closed in solution.Structure.ClosedClasses)
                {
                    int[] members = [.. closed.States.Select(s => (s.Row * columns) + s.Column)];
                    double[] exact = FiniteChain.FromTransitions(states, state =>
                        from i in input.Support
                        from j in input.Support
                        let between = first[(state * inputs) + i.Value]
                        select (second[(between * inputs) + j.Value], i.Probability * j.Probability))
                        .Solve(start: members[0]);
                    double weight = closed.States.Sum(s => solution.Stationary[s]);

                    Assert.Equal(Enumerable.Range(0, states).Where(state => exact[state] > 0), members);
                    Assert.All(members, m => Relative.Equal(
                        exact[m], solution.Stationary[Math.DivRem(m, columns)] / weight, 1e-9));
                }
            },
            iter: 500);

    [Fact]
    public void ClosedClassesAreFoundWithTheirPeriodsAndWeighedByTheChanceOfReachingThem()
    {
        // From 0 the chain enters the cycle 1-2, or the cycle 3-4-5, or stays. It never meets 6.
        int[] next = [0, 2, 1, 4, 5, 3, 6];
        var entry = Distribution.FromProbabilities((0, 0.6), (1, 0.1), (3, 0.3));
        MarkovSolution<int> solution =
            new MarkovModel<int>(StateSpace.Grid(7), 0).Then(entry, (s, entered) => s == 0 ? entered : next[s]).Solve();

        Assert.Equal((6, 6), (solution.Structure.ReachableStates, solution.Structure.Period));
        Assert.Equal(
            ["1 2: 2", "3 4 5: 3"],
            solution.Structure.ClosedClasses.Select(c => $"{string.Join(' ', c.States)}: {c.Period}").Order());
        double[] exact = [0, 0.125, 0.125, 0.25, 0.25, 0.25, 0];
        Assert.All(exact, (probability, state) => Relative.Equal(probability, solution.Stationary[state], 1e-9));
    }

    [Fact]
    public void AQueueServedInFramesHasTheFramesPeriod()
    {
        var model = new MarkovModel<(int Slot, int Queue)>(StateSpace.Grid(12, 30), default)
            .Then(Coin, (s, cells) => (s.Slot, Math.Min(s.Queue + cells, 29)))
            .Then(Coin, (s, _) => ((s.Slot + 1) % 12, Math.Max(s.Queue - (s.Slot == 0 ? 8 : 0), 0)));
        Distribution frame = Distribution.Binomial(12, 0.5);
        double[] exact = FiniteChain.FromTransitions(30, queue => frame.Support.Select(
            cells => (Math.Max(Math.Min(queue + cells.Value, 29) - 8, 0), cells.Probability))).Solve();

        StateDistribution<(int, int)> solved = model.Solve().Stationary;

        Assert.Equal(12, model.FindStructure().Period);
        Assert.All(exact, (probability, queue) => Relative.Equal(probability / 12, solved[(1, queue)], 1e-9));
    }

    [Fact]
    public void RunsBeyondTheBudgetAreTracedAfreshWithTheSameResult()
    {
        (double[] Probabilities, long Calls) Solve(long budget)
        {
            long calls = 0;
            var model = new MarkovModel<(int A, int B)>(StateSpace.Grid(100, 100), default) { RunBudget = budget };
            MarkovSolution<(int A, int B)> solution = model.Then(Distribution.Uniform(0, 2), (s, i) =>
            {
                Interlocked.Increment(ref calls);
                return (s.B, ((s.A * s.A) + s.B + i) % 100);
            }).Solve();
            return (solution.Stationary.Probabilities, calls);
        }

        var (remembered, forgotten) = (Solve(budget: 1 << 20), Solve(budget: 0));

        Assert.Equal(remembered.Probabilities, forgotten.Probabilities);
        Assert.True(forgotten.Calls > 10 * remembered.Calls);
    }

    [Fact]
    public void EvolvingAWalkGivesTheBinomialLaw()
    {
        StateDistribution<int> after = Walk(100, 0.3).Evolve([(50, 1)]).ElementAt(40);

        Assert.All(
            Distribution.Binomial(40, 0.3).Support,
            ups => Relative.Equal(ups.Probability, after[10 + (2 * ups.Value)], 1e-12));
        Relative.Equal(50 - (40 * 0.4), after.Marginal(state => state).Mean, 1e-12);
    }

    [Fact]
    public void AChainThatDoesNotSettleIsAnErrorAndNoAnswer()
    {
        var entry = Distribution.FromWeights([1, 1e-12, 1e-12]);
        var model = new MarkovModel<int>(StateSpace.Grid(3), 0).Then(entry, (s, entered) => s == 0 ? entered : s);

        Assert.Equal(
            DimensioningFailure.NotConverged, Assert.Throws<DimensioningException>(() => model.Solve()).Failure);
    }

    [Fact]
    public void MistakesInAModelAreNamed()
    {
        var empty = new MarkovModel<(int, int)>(StateSpace.Grid(2, 3), default);
        static void Refused(string cause, Func<object> action) =>
            Assert.Contains(cause, Assert.Throws<DimensioningException>(action).Message);

        Refused("takes the state (0, 2) to (0, 3)", () => empty.Then(Coin, (s, i) => (0, s.Item2 + i)).Solve());
        Refused("sum to 0.9", () => empty.Then([("a", 0.5), ("b", 0.4)], (s, _) => s));
        Refused("outside the 4 grid", () => new MarkovModel<int>(StateSpace.Grid(4), 4));
        Refused("the limit is", () => StateSpace.Grid(65_536, 65_536, 65_536, 65_536));
        Refused("tolerance", () => Walk(3, 0.5).Solve(tolerance: 0));
        Assert.Throws<InvalidOperationException>(() => empty.Solve());
    }

    [Fact]
    public void ASolveStopsWhenCancelled() => Assert.Throws<OperationCanceledException>(
        () => Walk(100, 0.5).Solve(control: new SolveControl(null, new CancellationToken(canceled: true))));

    private static MarkovModel<int> Walk(int states, double up) => new MarkovModel<int>(StateSpace.Grid(states), 0)
        .Then(Distribution.FromProbabilities((1, up), (-1, 1 - up)), (s, step) => Math.Clamp(s + step, 0, states - 1));
}

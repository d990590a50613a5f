using System.Text.RegularExpressions;
using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Markov;

namespace Upc.Dimensioning.Tests.Markov;

public sealed partial class ManualExampleTests
{
    private static readonly string Manual = File.ReadAllText(Repository.PathOf("docs/markov.md"));

    [Fact]
    public void TheExampleGivesWhatEliminationGivesAndTheManualSays()
    {
        var flips = Distribution.FromProbabilities((0, 0.7), (1, 0.2), (2, 0.1));
        var model = new MarkovModel<(int On, int Queue)>(StateSpace.Grid(2, 51), start: (0, 0))
            // A burst ends with probability 0.3, and begins with probability 0.1.
            .Then(flips, (s, flip) => s with { On = flip > 1 - s.On ? 1 - s.On : s.On })
            // One cell leaves, and then the source's cells enter as far as they fit.
            .Then(Distribution.Deterministic(2), (s, cells) =>
                s with { Queue = Math.Min(Math.Max(s.Queue - 1, 0) + (s.On * cells), 50) });
        var solution = model.Solve();
        double full = solution.Stationary.Probability(s => s.Queue == 50);
        double mean = solution.Stationary.Mean(s => s.Queue);

        double[] exact = FiniteChain.FromTransitions(2 * 51, state =>
        {
            (int left, double on) = (Math.Max((state / 2) - 1, 0), state % 2 == 1 ? 0.7 : 0.1);
            return [(2 * left, 1 - on), ((2 * Math.Min(left + 2, 50)) + 1, on)];
        }).Solve();
        Relative.Equal(exact[100] + exact[101], full, 1e-9);
        Relative.Equal(exact.Select((probability, state) => state / 2 * probability).Sum(), mean, 1e-9);
        Assert.Contains($"`full` is {full:0.00e0} and `mean` is {mean:0.00}.", Manual);
    }

    [Fact]
    public void TheManualShowsTheCodeThatIsRunHere()
    {
        string source =
            File.ReadAllText(Repository.PathOf("tests/Upc.Dimensioning.Tests/Markov/ManualExampleTests.cs"));
        string example = Manual.Split("```csharp")[1].Split("```")[0];

        Assert.Contains(Spaces().Replace(example, " "), Spaces().Replace(source, " "));
    }

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();
}

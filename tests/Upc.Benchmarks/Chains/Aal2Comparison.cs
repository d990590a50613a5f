using System.CommandLine;
using System.Diagnostics;
using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Models.Aal2;

namespace Upc.Benchmarks.Chains;

/// <summary>
/// The 597,229-state AAL-2 link of Menth and Gerlich, by the Markov framework and by plain forward iteration. The
/// framework goes first, so its time includes compilation and the process's peak memory is its own.
/// </summary>
internal static class Aal2Comparison
{
    private const int PapersSpacerLimit = 130;
    private const double ReferenceLoss = 4.934358473900516e-07;
    private const double MaxLossError = 1e-3;
    private const double MaxMegabytes = 500;
    private const double LeastRatio = 20;

    public static Command Create()
    {
        var spacerLimit = new Option<int>("--spacer-limit")
        {
            Description = "Less makes a smaller chain, for which only the two losses are compared.",
            DefaultValueFactory = _ => PapersSpacerLimit,
        };
        var alone = new Option<bool>("--alone") { Description = "Leave out plain iteration, which takes minutes." };
        var command = new Command("aal2", "The Markov framework beside plain forward iteration.")
        {
            spacerLimit,
            alone,
        };
        command.SetAction(given => MeetsTargets(given.GetValue(spacerLimit), given.GetValue(alone)) ? 0 : 1);
        return command;
    }

    private static bool MeetsTargets(int spacerLimit, bool alone)
    {
        Distribution gaps = Distribution.Geometric(0.405).Truncate(1, 67);
        var link = new Aal2Link(VoiceTraffic.Sizes, gaps, Payload: 47, Timer: 96, spacerLimit, Interval: 5);
        bool fullSize = spacerLimit == PapersSpacerLimit;
        Console.WriteLine($"AAL-2 link of {link.Payload * (link.Timer + 1) * (link.SpacerLimit + 1):N0} states");

        var clock = Stopwatch.StartNew();
        Aal2Performance solved = link.Solve(tolerance: MaxLossError);
        double seconds = clock.Elapsed.TotalSeconds;
        using var process = Process.GetCurrentProcess();
        double megabytes = process.PeakWorkingSet64 / 1e6;
        double reference = fullSize ? ReferenceLoss : solved.LossRatio;
        bool met = Report("Markov framework", seconds, solved.Chain.Steps, solved.LossRatio, reference);
        Console.WriteLine($"Its peak memory: {megabytes:F0} MB (target: under {MaxMegabytes})");
        met &= megabytes < MaxMegabytes;
        if (alone)
        {
            return met;
        }

        clock.Restart();
        (double loss, int steps) = new PlainAal2Iteration(link).Solve();
        double plainSeconds = clock.Elapsed.TotalSeconds;
        met &= Report("Plain iteration", plainSeconds, steps, loss, reference);
        Console.WriteLine($"Ratio: {plainSeconds / seconds:F1} times faster (target at full size: {LeastRatio})");
        return met && (!fullSize || plainSeconds / seconds >= LeastRatio);
    }

    private static bool Report(string method, double seconds, int steps, double loss, double reference)
    {
        double error = (loss / reference) - 1;
        Console.WriteLine($"{method,-17}{seconds,7:F2} s{steps,6} steps, loss {loss:0.000000e0}, off by {error:0.0e0}");
        return Math.Abs(error) <= MaxLossError;
    }
}

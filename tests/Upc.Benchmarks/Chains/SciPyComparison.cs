using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Models.Renewal;

namespace Upc.Benchmarks.Chains;

/// <summary>
/// Two bounded-delay chains with geometric gaps, beside the better of SciPy's dense LU and FFT power iteration. Both
/// sides are timed from parameters to loss ratio, as the best of the runs that fill about a second. Our first
/// run, which includes compilation, is shown too.
/// </summary>
internal static class SciPyComparison
{
    private const double Load = 0.95;
    private const double LeastRatio = 10;
    private const double MaxMegabytes = 200;
    private const double MaxDisagreement = 1e-4;

    public static Command Create()
    {
        var python = new Option<string>("--python")
        {
            Description = "An interpreter that has SciPy.",
            DefaultValueFactory = _ => "/usr/bin/python3",
        };
        var command = new Command("scipy", "The bounded-delay queue beside SciPy.") { python };
        command.SetAction(given => MeetsTargets(given.GetRequiredValue(python)) ? 0 : 1);
        return command;
    }

    private static bool MeetsTargets(string python)
    {
        bool met = Compare(python, states: 1000, interval: 10, peerRuns: 50);
        met &= Compare(python, states: 10_000, interval: 100, peerRuns: 1);
        using var process = Process.GetCurrentProcess();
        double megabytes = process.PeakWorkingSet64 / 1e6;
        Console.WriteLine($"UpcEngine's peak memory: {megabytes:F0} MB (target: under {MaxMegabytes})");
        return met && megabytes < MaxMegabytes;
    }

    private static bool Compare(string python, int states, int interval, int peerRuns)
    {
        Console.WriteLine($"{states:N0} states, interval {interval}, load {Load}");
        var clock = Stopwatch.StartNew();
        List<Timing> ours = [];
        while (clock.Elapsed.TotalSeconds < 1)
        {
            ours.Add(Solve(states, interval));
        }

        Timing best = ours.MinBy(run => run.Seconds)!;
        Timing[] peers = RunPeer(python, states, interval, peerRuns);
        foreach (Timing timing in (Timing[])[ours[0] with { Method = "UpcEngine, first run" }, best, .. peers])
        {
            Console.WriteLine(
                $"  {timing.Method,-22}{timing.Seconds * 1000,10:F2} ms, loss {timing.Loss:0.00000000e0}");
        }

        Timing peer = peers.MinBy(run => run.Seconds)!;
        double ratio = peer.Seconds / best.Seconds;
        Console.WriteLine($"  Ratio: {ratio:F1} times faster than {peer.Method} (target: {LeastRatio})");
        return ratio >= LeastRatio && Math.Abs((peer.Loss / best.Loss) - 1) <= MaxDisagreement;
    }

    private static Timing Solve(int states, int interval)
    {
        var clock = Stopwatch.StartNew();
        double loss = BoundedDelayQueue
            .Solve(Distribution.Geometric(Load / interval), Distribution.Deterministic(interval), states - interval)
            .LossRatio;
        return new Timing("UpcEngine", clock.Elapsed.TotalSeconds, loss);
    }

    private static Timing[] RunPeer(string python, int states, int interval, int runs)
    {
        string script = Path.Combine(AppContext.BaseDirectory, "peers", "bounded_delay.py");
        var start = new ProcessStartInfo(python, [script, $"{states}", $"{interval}", $"{Load}", $"{runs}"])
        {
            RedirectStandardOutput = true,
        };
        using Process peer = Process.Start(start)!;
        string[] lines = peer.StandardOutput.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries);
        peer.WaitForExit();
        return peer.ExitCode == 0
            ? [.. lines.Select(line => Read(line.Split(' ')))]
            : throw new InvalidOperationException($"{script} failed. Install SciPy (Debian's python3-scipy).");

        static Timing Read(string[] fields) => new($"SciPy {fields[0]}", Parse(fields[1]), Parse(fields[2]));

        static double Parse(string number) => double.Parse(number, CultureInfo.InvariantCulture);
    }

    private sealed record Timing(string Method, double Seconds, double Loss);
}

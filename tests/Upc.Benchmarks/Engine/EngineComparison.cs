using System.CommandLine;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;

namespace Upc.Benchmarks.Engine;

/// <summary>Runs the engine's benchmarks, and sets each one's fastest pass against the targets.</summary>
/// <remarks>On a shared machine a median says more about the neighbours than about the code.</remarks>
internal static class EngineComparison
{
    public static Command Create()
    {
        var command = new Command("engine", "The engine beside DPDK, .NET's rate limiter and itself.");
        command.SetAction(_ => Run());
        return command;
    }

    private static void Run()
    {
        // In this process, so that the runtime settings are the tool's.
        Job job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithWarmupCount(2).WithIterationCount(25);
        ManualConfig config = ManualConfig.CreateMinimumViable()
            .AddJob(job)
            .AddDiagnoser(MemoryDiagnoser.Default)
            .WithOptions(ConfigOptions.DisableLogFile | ConfigOptions.StopOnFirstError)
            .WithArtifactsPath(Path.Combine(Path.GetTempPath(), "upc-benchmarks"));
        Summary policing = BenchmarkRunner.Run<PolicingBenchmarks>(config);
        Summary stages = BenchmarkRunner.Run<StageBenchmarks>(config);

        var score = new Scorecard("ns a cell");
        foreach ((int connections, double target) in new[] { (1, 1), (1 << 10, 2), (1 << 16, 2), (1 << 20, 1) })
        {
            double dpdk = FastestOf(policing, nameof(PolicingBenchmarks.Dpdk), connections);
            double engine = FastestOf(policing, nameof(PolicingBenchmarks.Policing), connections);
            double bank = FastestOf(policing, nameof(PolicingBenchmarks.PolicerAlone), connections);
            score.Faster($"Engine, {connections:N0} connections, beside DPDK", engine, dpdk, target);
            score.Faster("  its policer alone", bank, dpdk, target);
        }

        double alone = Stage(nameof(StageBenchmarks.Policing));
        score.Faster("Policing beside PartitionedRateLimiter", alone, Stage(nameof(StageBenchmarks.RateLimiter)), 50);
        score.Costlier("A contract each, beside 16", Stage(nameof(StageBenchmarks.OwnContracts)), alone, 1.5);
        score.Costlier("Spacer and buffer, beside policing", Stage(nameof(StageBenchmarks.SpacerAndBuffer)), alone, 5);
        score.Costlier("PON of 81 terminals, beside policing", Stage(nameof(StageBenchmarks.Pon)), alone, 10);
        score.Print();

        double Stage(string method) => FastestOf(stages, method);
    }

    // BenchmarkDotNet itself reports success even when nothing ran.
    private static double FastestOf(Summary summary, string method, int? connections = null) =>
        summary.Reports
            .SingleOrDefault(report => report.BenchmarkCase.Descriptor.WorkloadMethod.Name == method
                && Equals(report.BenchmarkCase.Parameters[nameof(PolicingBenchmarks.Connections)], connections))
            ?.ResultStatistics?.Min
        ?? throw new InvalidOperationException($"The benchmark {method} did not run.");
}

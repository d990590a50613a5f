using System.Diagnostics;
using System.Text;
using System.Text.Json;

namespace Upc.Tests.Support;

/// <summary>What a command printed and how it ended.</summary>
internal sealed record RunResult(int ExitCode, byte[] OutputBytes, string Error)
{
    public string Output => Encoding.UTF8.GetString(OutputBytes);

    public JsonElement Json => JsonElement.Parse(OutputBytes);

    /// <summary>Fails the test, showing standard error, unless the command exited with 0.</summary>
    public RunResult Succeeded()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}: {Error}");
        return this;
    }

    public static Task<RunResult> OfProcessAsync(string program, params string[] arguments) =>
        OfProcessAsync(new ProcessStartInfo(program, arguments));

    public static async Task<RunResult> OfProcessAsync(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        using Process process = Process.Start(start)!;
        using CancellationTokenRegistration kill = deadline.Token.Register(() => process.Kill(entireProcessTree: true));
        using var output = new MemoryStream();
        Task<string> error = process.StandardError.ReadToEndAsync();
        await process.StandardOutput.BaseStream.CopyToAsync(output);
        await process.WaitForExitAsync();
        return new RunResult(process.ExitCode, output.ToArray(), await error);
    }
}

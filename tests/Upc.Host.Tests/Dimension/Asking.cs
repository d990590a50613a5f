using System.Text.Json;

namespace Upc.Host.Tests.Dimension;

/// <summary>Puts questions to <c>upc dimension</c>.</summary>
internal static class Asking
{
    /// <param name="line">The question and its options, parted by spaces.</param>
    /// <param name="more">Further arguments, which may hold spaces.</param>
    public static Task<RunResult> RunAsync(string line, params string[] more) =>
        Tool.RunAsync(["dimension", .. line.Split(' '), .. more]);

    public static async Task<JsonElement> JsonAsync(string line, params string[] more) =>
        (await RunAsync(line, [.. more, "--json"])).Succeeded().Json;

    public static double Figure(this JsonElement answer, string name) => answer.GetProperty(name).GetDouble();

    public static string? Words(this JsonElement answer, string name) => answer.GetProperty(name).GetString();
}

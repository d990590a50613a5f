using System.Text;
using System.Text.Json;

namespace Upc.Host.Tests.Replay;

internal static class Replays
{
    public static string Example(string name) => Repository.PathOf($"examples/{name}");

    /// <summary>Replays a text trace from standard input. Options are parted at spaces.</summary>
    public static Task<RunResult> RunAsync(string trace, string options, params string[] more) => Tool.RunAsync(
        new MemoryStream(Encoding.UTF8.GetBytes(trace)),
        ["replay", "-", .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries), .. more]);

    public static string Slots(params long[] slots) => $"slot\n{string.Join('\n', slots)}\n";

    /// <summary>The value at a path such as <c>connections/0/cells</c>, as text.</summary>
    public static string At(this JsonElement json, string path) => path.Split('/')
        .Aggregate(json, (at, step) => int.TryParse(step, out int index) ? at[index] : at.GetProperty(step))
        .ToString();
}

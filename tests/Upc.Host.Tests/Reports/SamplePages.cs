using System.Text;
using System.Text.Json;

namespace Upc.Host.Tests.Reports;

/// <summary>Commands that between them draw every kind of page and chart.</summary>
internal static class SamplePages
{
    public const string HostileName =
        "</title></h2><script>document.title='run'</script><img src=x onerror=alert(1)>&amp;\"'";

    public static string Cells { get; } = Repository.PathOf("examples/cells.csv");

    public static string[] Example(string example) =>
        ["replay", Cells, "--config", Repository.PathOf($"examples/{example}.json")];

    public static string[] Fit() => ["fit", Cells];

    public static string[] Dimensioned(string words) => ["dimension", .. words.Split(' ')];

    /// <summary>A replay whose file and connection have names that look like markup.</summary>
    public static string[] Hostile(ScratchFolder folder)
    {
        string name = JsonSerializer.Serialize($"{HostileName}\e[2J\u202e\uffff{new string('w', 100)}");
        return
        [
            "replay", folder.Write("<b onclick=x>&lt;.csv", "slot\n0\n1\n2\n500\n"),
            "--config", folder.Write("c.json", $$"""{"connections":[{"vc":"0/32","name":{{name}},"pcr":"1Mbps"}]}"""),
        ];
    }

    /// <summary>Each of 65,536 connections keeps its contract but the very last, 2/32799.</summary>
    public static string[] Crowded(ScratchFolder folder)
    {
        const int Connections = 1 << 16;
        var trace = new StringBuilder("slot,vpi,vci\n");
        for (int slot = 0; slot < (2 * Connections) + 50; slot++)
        {
            int index = slot < 2 * Connections ? slot % Connections : Connections - 1;
            trace.Append(provider: null, $"{slot},{1 + (index >> 15)},{32 + (index & 0x7FFF)}\n");
        }

        return ["replay", folder.Write("crowded.csv", trace.ToString()), "--pcr", "1Mbps", "--json"];
    }

    /// <returns>The path of the page.</returns>
    public static async Task<string> WriteAsync(ScratchFolder folder, string[] command)
    {
        string path = folder.PathOf("report.html");
        (await Tool.RunAsync([.. command, "--report", path])).Succeeded();
        return path;
    }
}

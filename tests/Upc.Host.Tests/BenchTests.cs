using System.Text.Json;

namespace Upc.Host.Tests;

/// <summary>What <c>upc bench</c> reports, but not how fast it is.</summary>
public class BenchTests
{
    [Fact]
    public async Task ItDrivesEveryListedConnectionAndTheDefaultOnes()
    {
        using var folder = new ScratchFolder();
        string config = folder.Write("c.json", """
            { "default": { "gcra": { "interval": 100, "tolerance": 0 } },
              "connections": [ { "vc": "0/33", "gcra": { "interval": 10, "tolerance": 0 } } ] }
            """);

        RunResult run =
            await Tool.RunAsync("bench", "--config", config, "--connections", "10", "--seconds", "1", "--json");

        // A dead time of one mean gap loses half of a Poisson stream; whole slots add little to that.
        JsonElement result = run.Succeeded().Json;
        Assert.Equal(11, result.GetProperty("connections").GetInt32());
        Assert.InRange(result.GetProperty("discardedShare").GetDouble(), 0.48, 0.52);
        Assert.Equal(0, result.GetProperty("allocatedBytes").GetInt64());
        Assert.Equal(
            result.GetProperty("cells").GetDouble() / result.GetProperty("seconds").GetDouble(),
            result.GetProperty("cellsPerSecond").GetDouble(),
            tolerance: 1);
    }
}

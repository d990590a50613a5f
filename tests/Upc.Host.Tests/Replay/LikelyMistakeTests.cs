using System.Text;
using static Upc.Host.Tests.Replay.Replays;

namespace Upc.Host.Tests.Replay;

/// <summary>Runs that are legal, but whose result would mislead without a word about it.</summary>
public sealed class LikelyMistakeTests
{
    [Theory]
    [InlineData("replay - --pcr 1Gbps", true)]
    [InlineData("replay - --pcr 1Gbps --link oc48", false)]
    [InlineData("replay - --pcr 353208cps", false)]
    [InlineData("fit - --pcr 1Gbps", true)]
    [InlineData("fit - --pcr 100Mbps", false)]
    public async Task APeakRateAboveTheLinksIsPointedOut(string line, bool warns)
    {
        RunResult run = await Tool.RunAsync(new MemoryStream(Encoding.UTF8.GetBytes(Slots(0, 9))), line.Split(' '));

        Assert.Equal((0, warns), (run.ExitCode, run.Error.Contains("is more than the link, oc3, carries")));
    }

    // 9,584 bytes are 200 cells, so the second packet waits 200 slots.
    [Theory]
    [InlineData("1000cps", "waited up to 200 ms for it")]
    [InlineData("2500cps", null)]
    public async Task ALinkTooSlowForThePacketsIsPointedOut(string link, string? warning)
    {
        RunResult run = await RunAsync("time,bytes\n0,9584\n0,40\n", $"--link {link}");

        Assert.True(warning is null ? run.Error is "" : run.Error.Contains(warning), run.Error);
    }

    [Fact]
    public async Task AConfigurationForOtherChannelsIsNamedAsTheCause() => Assert.Contains(
        "lists none of their channels", (await RunAsync(Slots(0), "--config", Example("contracts.json"))).Output);

    [Theory]
    [InlineData("time,bytes\n0,1500\n", true)]
    [InlineData("slot\n0\n1\n", false)]
    public async Task LossesWithinAPacketAreExplained(string trace, bool explains) =>
        Assert.Equal(explains, (await RunAsync(trace, "--pcr 1Mbps")).Output.Contains("come back to back"));
}

using System.Text.Json;
using Upc.Core.Cells;
using static Upc.Host.Tests.Replay.Replays;

namespace Upc.Host.Tests.Replay;

/// <summary>That each option reaches the engine. Expected verdicts are worked out from the documented rules.</summary>
public sealed class ReplayVerdictTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    // The link has 1,000 slots a second. A dot is a pass, and a capital the first letter of a discard's reason.
    [Theory]
    [InlineData("--interval 17/5 --tolerance 0.8", "0 3 6 9 10", "...G.")]
    [InlineData("--interval 17/5 --tolerance 0.8 --fraction-bits 0", "0 3 6 9 10", "....G")]
    [InlineData("--splash 17 --leak 5 --limit 4", "0 3 6 9 10", "...B.")]
    [InlineData("--pcr 100cps --cdvt 2ms", "0 8 17 18", "..P.")]
    [InlineData("--pcr 100cps", "0 9 18", "..P")]
    [InlineData("--pcr 42.4kbps --cdvt 0", "0 9 10", ".P.")]
    [InlineData("--pcr 38.4kbps --cdvt 0 --bits-per-cell 384", "0 10 19", "..P")]
    [InlineData("--pcr 500cps --cdvt 0 --scr 100cps --mbs 2", "0 2 4 12", "..S.")]
    [InlineData("--pcr 500cps --cdvt 0 --scr 100cps --mbs 2 --conformance vbr3", "0 2 4 5 12", "..tP.")]
    [InlineData("--pcr 500cps --cdvt 0 --scr 100cps --mbs 1", "0 9 10", ".S.")]
    [InlineData("--pcr 500cps --cdvt 0 --scr 100cps --mbs 1 --charging series", "0 9 10", ".SP")]
    [InlineData("--contract cbr:pcr=100 --cdvt 0", "0 9 10", ".P.")]
    [InlineData("--pcr 1000cps --mcr 10cps --mfs 3", "0 1 2", "..M")]
    public async Task TheOptionsMakeTheDefaultContract(string options, string slots, string expected)
    {
        RunResult run = await RunAsync($"slot\n{slots.Replace(' ', '\n')}\n", $"--link 1000cps --verdicts - {options}");
        Assert.Equal(expected, Letters(run));
    }

    [Theory]
    [InlineData("", "..G")]
    [InlineData("--pass-oam", "...")]
    public async Task OamCellsCanBeLeftAlone(string option, string expected) => Assert.Equal(
        expected,
        Letters(await RunAsync("slot,pti\n0,0\n10,5\n11,0\n", $"--interval 10 --tolerance 0 --verdicts - {option}")));

    [Theory]
    [InlineData("", ".P.")]
    [InlineData("--cdvt 1", "..P")]
    [InlineData("--link 900cps", "..P")]
    [InlineData("--interval 1 --tolerance 0", "...")]
    public async Task OptionsGoBeforeTheFile(string options, string expected)
    {
        string config = _folder.Write("c.json", """{ "link": "1000cps", "default": { "pcr": "100cps", "cdvt": 0 } }""");
        Assert.Equal(expected, Letters(await RunAsync(Slots(0, 9, 10), $"--verdicts - {options} --config", config)));
    }

    [Fact]
    public async Task VerdictsAreInInputOrderAndTheTraceInDepartureOrder()
    {
        string config = _folder.Write("c.json", """
            { "connections": [ { "vc": "1/1", "spacer": { "interval": 10, "maxDelay": 15 } },
                               { "vc": "1/2", "conformance": "UBR.2", "pcr": "100Mbps" } ] }
            """);
        RunResult run = await RunAsync(
            "slot,vpi,vci,clp\n0,1,1,0\n1,1,1,1\n2,1,1,0\n3,1,2,0\n4,1,3,0\n",
            "--verdicts - --json --config",
            config,
            "--out",
            _folder.PathOf("out.csv"));

        Assert.Equal(
            """
            slot,vpi,vci,clp,verdict,reason,departure
            0,1,1,0,pass,,0
            1,1,1,1,pass,,10
            2,1,1,0,discard,spacer,
            3,1,2,0,tag,ubr,3
            4,1,3,0,discard,unknown-vc,

            """,
            run.Succeeded().Output);
        Assert.Equal(
            "slot,vpi,vci,clp,pti\n0,1,1,0,0\n3,1,2,1,0\n10,1,1,1,0\n", File.ReadAllText(_folder.PathOf("out.csv")));
        Assert.Equal("2", JsonElement.Parse(run.Error).At("discarded"));
    }

    [Fact]
    public async Task ARawCellKeepsItsPayloadAndGetsANewHecWhenTagged()
    {
        const int Cells = 40_000;
        (byte[] input, byte[] expected) = (new byte[Cells * Cell.Bytes], new byte[Cells * Cell.Bytes]);
        byte[] payload = new byte[Cell.PayloadBytes];
        var random = new Random(1);
        for (int i = 0; i < Cells; i++)
        {
            random.NextBytes(payload);
            Cell.Write(input.AsSpan(i * Cell.Bytes), new CellHeader(1, 32), payload);
            Cell.Write(expected.AsSpan(i * Cell.Bytes), new CellHeader(1, 32, clp: true), payload);
        }

        input[100 * Cell.Bytes] ^= 0x04;
        RunResult run = await Tool.RunAsync(
            new MemoryStream(input), "replay - --conformance UBR.2 --pcr 1Gbps --out - --out-format raw".Split(' '));
        Assert.True(expected.AsSpan().SequenceEqual(run.Succeeded().OutputBytes));
        Assert.Contains("1 header corrected", run.Error);
    }

    [Theory]
    [InlineData("atm/large_legacy.erf", "", "31249")]
    [InlineData("atm/large_legacy.erf", "--expand", "197621")]
    [InlineData("pcap/voice-g711a.pcap", "", "1652")]
    public async Task RealCapturesHaveTheirKnownNumbersOfCells(string name, string option, string cells)
    {
        RunResult run =
            await Tool.RunAsync(["replay", Require.Trace(name), "--json", .. option is "" ? [] : new[] { option }]);
        Assert.Equal(cells, run.Succeeded().Json.At("cells"));
    }

    [Fact]
    public async Task TsharkReadsTheTraceThatIsWritten()
    {
        string tshark = Require.Program("tshark");
        string path = _folder.PathOf("out.erf");
        (await RunAsync(
            "slot,vpi,vci\n0,7,300\n1,7,300\n9,200,65535\n",
            "--conformance VBR.3 --pcr 1Gbps --scr 1cps --mbs 1 --cdvt 0 --out",
            path)).Succeeded();
        RunResult read = await RunResult.OfProcessAsync(
            tshark, ["-r", path, .. "-T fields -e atm.vpi -e atm.vci -e atm.cell_loss_priority".Split(' ')]);
        Assert.Equal(
            "7\t300\t0\n7\t300\t1\n200\t65535\t0\n", read.Output.Replace("False", "0").Replace("True", "1"));
    }

    private static string Letters(RunResult run) => string.Concat(
        run.Succeeded().Output.TrimEnd().Split('\n').Skip(1).Select(row => row.Split(',')[4..] switch
        {
            ["pass", ..] => '.',
            ["tag", ..] => 't',
            var fields => char.ToUpperInvariant(fields[1][0]),
        }));
}

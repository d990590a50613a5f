using System.Xml.Linq;
using static Upc.Host.Tests.Reports.SamplePages;

namespace Upc.Host.Tests.Reports;

public sealed class PageTests : IDisposable
{
    private const string Cdvt = "cdvt --interval 10 --gaps geometric:0.08";

    private readonly ScratchFolder _folder = new();

    public static TheoryData<string[]> Commands =>
        [Example("contracts"), Fit(), Dimensioned($"{Cdvt} --target 1e-6")];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Commands))]
    public async Task APageOpensWithTheConclusionThatIsPrinted(string[] command)
    {
        RunResult plain = await Tool.RunAsync(command);

        XElement page = await PageOfAsync(command);

        XText first = page.Element("body")!.DescendantNodes().OfType<XText>().First();
        Assert.Equal(plain.Output.Split('\n')[0], first.Value);
    }

    [Theory]
    [MemberData(nameof(Commands))]
    public async Task APageOnStandardOutputMovesTheResultsToStandardError(string[] command)
    {
        RunResult result = (await Tool.RunAsync([.. command, "--report", "-"])).Succeeded();

        Assert.StartsWith(Texts(XElement.Parse(result.Output), "h1").Single(), result.Error);
    }

    [Fact]
    public async Task ConnectionsComeWorstFirstWithTheirRatesLimitsAndViolations()
    {
        XElement page = await PageOfAsync(Example("contracts"));

        Assert.Equal(
            ["2/100: data", "1/34: circuit", "1/33: video", "1/32: voice"],
            Texts(page, "h2")[2..^1].Select(heading => heading.Replace("Connection ", "")));
        XElement video = SectionOf(page, "Connection 1/33: video");
        Assert.Equal(["offered", "PCR 75 Mbit/s", "SCR 8 Mbit/s", "tagged"], Texts(FigureOf(video, "Rate"), "li"));
        Assert.Contains("over the limit", Texts(FigureOf(video, "SCR bucket"), "li"));
        Assert.Contains("1/SCR = 53 us", Texts(FigureOf(video, "Gaps between cells"), "li"));
        Assert.DoesNotContain(Texts(SectionOf(page, "Connection 1/32: voice"), "li"), IsViolation);
    }

    [Fact]
    public async Task ABufferShowsItsOccupancyAndTheDelays()
    {
        XElement page = await PageOfAsync(Example("buffer"));

        Assert.Equal(
            ["most held", "size 24", "threshold 12", "discarded"], Texts(FigureOf(page, "Buffer occupancy"), "li"));
        Assert.Contains("Delay", Texts(SectionOf(page, "All connections together"), "figcaption"));
    }

    [Fact]
    public async Task AFitOfAPipedTraceShowsItsCurveAndNoViolation()
    {
        using FileStream trace = File.OpenRead(Cells);

        RunResult result = (await Tool.RunAsync(trace, "fit", "-", "--vc", "1/33", "--report", "-")).Succeeded();

        var page = XElement.Parse(result.Output);
        Assert.Contains("this contract", Texts(FigureOf(page, "MBS against SCR"), "li"));
        Assert.Contains("SCR bucket", Texts(page, "figcaption"));
        Assert.DoesNotContain(Texts(page, "li"), IsViolation);
    }

    [Fact]
    public async Task ASweepShowsItsLossOnALogarithmicScale()
    {
        XElement page = await PageOfAsync(Dimensioned($"{Cdvt} --sweep tolerance=0..400:50"));

        Assert.StartsWith("As --tolerance goes from 0 to 400, the loss ratio goes from ", Texts(page, "h1").Single());
        string[] labels = Texts(FigureOf(page, "Loss ratio"), "text");
        Assert.Contains("Tolerance (slots)", labels);
        Assert.Contains("1e-6", labels);
        Assert.Contains("0.01", labels);
    }

    [Theory]
    [InlineData("tolerance=100us,1ms", "100us", "1ms")]
    [InlineData("tolerance=100us..500us:100us", "Tolerance (us)", "300")]
    public async Task ValuesInDifferentUnitsAreNamedAndNotMeasured(string sweep, string one, string other)
    {
        XElement page = await PageOfAsync(Dimensioned($"{Cdvt} --sweep {sweep}"));

        Assert.Superset(new HashSet<string> { one, other }, Texts(FigureOf(page, "Loss ratio"), "text").ToHashSet());
    }

    [Theory]
    [InlineData("slot\n")]
    [InlineData("slot\n7\n")]
    [InlineData("slot\n7\n7\n7\n")]
    [InlineData("slot\n0\n0\n4611686018427387000\n")]
    [InlineData("slot\n4611686018427387000\n4611686018427387001\n4611686018427387003\n")]
    public async Task TheLeastAndTheLongestTracesGetAPage(string trace)
    {
        string config = _folder.Write(
            "c.json", """{"default":{"pcr":"50Mbps","cdvt":3,"scr":"1Mbps"},"buffer":{"size":2}}""");

        XElement page = await PageOfAsync(["replay", _folder.Write("t.csv", trace), "--config", config]);

        Assert.Equal($"{trace.Count('\n') - 1}", Texts(page, "dd")[0]);
        Assert.DoesNotMatch("NaN|Infinity|Exception", page.ToString());
    }

    [Fact]
    public async Task ThePageOf65536ConnectionsIsSmallAndStartsWithTheOffender()
    {
        string path = await WriteAsync(_folder, Crowded(_folder));

        var page = XElement.Load(path);
        Assert.Equal("1 of 65,536 policed connections broke its contract.", Texts(page, "h1").Single());
        Assert.Equal("Connection 2/32799", Texts(page, "h2")[2]);
        Assert.InRange(new FileInfo(path).Length, 1, 300_000);
    }

    [Fact]
    public async Task AFailedRunLeavesTheOldPage()
    {
        string page = _folder.Write("report.html", "old");

        RunResult result = await Tool.RunAsync("replay", _folder.Write("t.csv", "slot\n1\nx\n"), "--report", page);

        Assert.Equal((2, "old", 2), (result.ExitCode, File.ReadAllText(page), Directory.GetFiles(_folder.Root).Length));
    }

    [Theory]
    [InlineData("replay FILE --report FILE", "also an input")]
    [InlineData("fit FILE --report FILE", "also an input")]
    [InlineData("dimension cdvt --interval 3 --tolerance 1 --gaps FILE@0/32 --report FILE", "also an input")]
    [InlineData("replay FILE --verdicts FILE.x --report FILE.x", "its own")]
    [InlineData("fit FILE --out FILE.x --report FILE.x", "its own")]
    [InlineData($"dimension {Cdvt} --tolerance 1 --out - --report -", "its own")]
    [InlineData($"dimension {Cdvt} --tolerance 1 --report FILE.d/x", "folder does not exist")]
    public async Task APageTakesThePlaceOfNoOtherFile(string command, string message)
    {
        const string Trace = "slot\n0\n4\n9\n";
        string path = _folder.Write("t.csv", Trace);

        RunResult result = await Tool.RunAsync([.. command.Split(' ').Select(word => word.Replace("FILE", path))]);

        Assert.Equal((2, Trace), (result.ExitCode, File.ReadAllText(path)));
        Assert.Contains(message, result.Error);
        Assert.Single(Directory.GetFiles(_folder.Root));
    }

    private static bool IsViolation(string key) => key is "tagged" or "discarded" or "over the limit";

    private static string[] Texts(XElement within, string tag) =>
        [.. within.Descendants().Where(element => element.Name.LocalName == tag).Select(element => element.Value)];

    private static XElement SectionOf(XElement page, string heading) =>
        page.Descendants("section").Single(section => section.Element("h2")!.Value == heading);

    private static XElement FigureOf(XElement within, string title) =>
        within.Descendants("figure").Single(figure => figure.Element("figcaption")!.Value == title);

    private async Task<XElement> PageOfAsync(string[] command) => XElement.Load(await WriteAsync(_folder, command));
}

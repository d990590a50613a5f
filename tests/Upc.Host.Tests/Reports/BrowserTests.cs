using static Upc.Host.Tests.Reports.SamplePages;

namespace Upc.Host.Tests.Reports;

public sealed class BrowserTests(Browser browser) : IClassFixture<Browser>, IDisposable
{
    private const string ClippedOrOverlappingLabels = """
        all('svg').flatMap(svg => {
            const frame = svg.getBoundingClientRect();
            const labels = all('text', svg).map(text => [text.textContent, text.getBoundingClientRect()]);
            const meet = (a, b) =>
                a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
            return labels
                .filter(([, a]) => a.left < frame.left || a.right > frame.right || a.top < frame.top
                    || a.bottom > frame.bottom || labels.some(([, b]) => meet(a, b)))
                .map(([text]) => `${svg.ariaLabel}: ${text}`);
        })
        """;

    private const string WiderThanTheWindow =
        "[document.documentElement].filter(page => page.scrollWidth > page.clientWidth).map(page => page.scrollWidth)";

    private readonly ScratchFolder _folder = new();

    public static TheoryData<string[]> Commands =>
    [
        Example("contracts"), Example("buffer"), Example("pon"), Fit(),
        Dimensioned("spacer --interval 10 --gaps geometric:0.08 --target 1e-9"),
        Dimensioned("cdvt --interval 10 --gaps geometric:0.08 --sweep target=1e-3..1e-12"),
        Dimensioned("cdvt --interval 10 --tolerance 50 --sweep gaps=geometric:0.08;geometric:0.07;geometric:0.06;20"),
    ];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Commands))]
    public async Task APageNeedsNothingElseAndFitsADeskAPhoneAndPaper(string[] command)
    {
        Require.HeavyTests();
        string path = await WriteAsync(_folder, command);

        foreach ((int width, string media) in new[] { (1280, "screen"), (360, "screen"), (700, "print") })
        {
            browser.Open(path, width, media);
            Assert.Empty(browser.List(WiderThanTheWindow));
            Assert.Empty(browser.List(ClippedOrOverlappingLabels));
            Assert.Equal(["true"], browser.List("[String(all('svg').every(svg => svg.clientWidth > 300))]"));
        }

        Assert.NotEmpty(browser.List("all('svg polyline').slice(0, 1)"));
        Assert.Empty(browser.List("all('script, link, [src], [href]').map(element => element.outerHTML)"));
        Assert.Empty(browser.List("performance.getEntriesByType('resource').map(entry => entry.name)"));
        Assert.Distinct(browser.List("all('[id]').map(element => element.id)"));
    }

    [Fact]
    public async Task NamesStayText()
    {
        browser.Open(await WriteAsync(_folder, Hostile(_folder)), width: 360);

        Assert.Equal(["The one policed connection broke its contract."], browser.List("[document.title]"));
        Assert.Empty(browser.List("all('script, img, b').map(element => element.outerHTML)"));
        Assert.StartsWith(
            $@"Connection 0/32: {HostileName}\u001b[2J\u202e{'\ufffd'}www",
            browser.List("all('h2').map(heading => heading.innerText)")[1]);
        Assert.Contains("<b onclick=x>&lt;.csv", browser.List("all('code').map(code => code.innerText)")[0]);
        Assert.Empty(browser.List(WiderThanTheWindow));
    }

    [Fact]
    public async Task ThePageOf65536ConnectionsIsLightForABrowser()
    {
        Require.HeavyTests();
        browser.Open(await WriteAsync(_folder, Crowded(_folder)));

        Assert.InRange(browser.List("all('*').map(element => element.localName)").Length, 100, 3000);
        Assert.Empty(browser.List(ClippedOrOverlappingLabels));
    }
}

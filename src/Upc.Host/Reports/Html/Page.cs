using System.Text;
using System.Xml;
using System.Xml.Linq;
using Upc.Host.Reports.Html.Charts;
using static Upc.Host.Reports.Html.Markup;

namespace Upc.Host.Reports.Html;

/// <summary>What colours a conclusion or a figure.</summary>
internal enum Tone
{
    Plain,
    Good,
    Doubtful,
    Bad,
}

/// <summary>A figure that is shown large, under the conclusion.</summary>
internal sealed record Tile(string Label, string Value, string? Detail = null, Tone Tone = Tone.Plain)
{
    /// <summary>Takes a value with a second form in brackets, such as <c>88 slots (250 us)</c>.</summary>
    public static Tile Of(string label, string value) =>
        value.Split(" (") is [var main, [.. var detail, ')']] ? new(label, main, detail) : new(label, value);
}

/// <summary>One HTML file that needs nothing else: no script, font or image. It opens with its conclusion.</summary>
internal sealed class Page(string conclusion, Tone tone)
{
    private const string Policy = "default-src 'none'; style-src 'unsafe-inline'";

    private readonly XElement _main = Tag("main");
    private int _charts;

    public void Add(params object?[] content) => _main.Add(content);

    public void AddTiles(params IEnumerable<Tile?> tiles) => Add(Tag("dl.tiles", tiles.OfType<Tile>().Select(Show)));

    public void AddWarnings(IEnumerable<string> warnings) =>
        Add(warnings.Select(warning => Tag("p.warning", Tag("strong", "Warning: "), warning)));

    /// <summary>Adds a heading with what stands under it, unless that is nothing.</summary>
    public void AddSection(string heading, params object?[] content)
    {
        XElement section = Tag("section", Tag("h2", heading), content);
        Add(section.Elements().Skip(1).Any() ? section : null);
    }

    /// <summary>Lays charts out side by side, as far as the screen allows; null if none has anything to show.</summary>
    public XElement? Draw(params IEnumerable<Chart?> charts)
    {
        XElement[] figures =
            [.. charts.OfType<Chart>().Where(chart => !chart.IsEmpty).Select(c => ChartFigure.Draw(c, ++_charts))];
        return figures is [] ? null : Tag(figures.Length == 4 ? "div.charts.pairs" : "div.charts", [.. figures]);
    }

    /// <param name="stream">Stays open.</param>
    /// <param name="command">What was typed to get this page.</param>
    public void Save(Stream stream, string command)
    {
        string version = typeof(Page).Assembly.GetName().Version!.ToString(3);
        XElement head = Tag(
            "head",
            new XElement("meta", new XAttribute("charset", "utf-8")),
            Meta("name", "viewport", "width=device-width, initial-scale=1"),
            Meta("http-equiv", "Content-Security-Policy", Policy),
            Tag("title", conclusion));
        XElement body = Tag(
            "body",
            Tag($"header.{ClassOf(tone)}", Tag("h1", conclusion), Tag("code", Shorten(command, 1000))),
            _main,
            Tag("footer", $"Made by UpcEngine {version}."));
        XElement html = Tag("html", new XAttribute("lang", "en"), head, body);
        html.DescendantNodes().OfType<XText>().ToList().ForEach(text => text.Value = Legible(text.Value));
        head.Add(Tag("style", ReadStyle()));

        stream.Write("<!DOCTYPE html>\n"u8);
        var settings = new XmlWriterSettings { OmitXmlDeclaration = true, Encoding = new UTF8Encoding(false) };
        using var writer = XmlWriter.Create(stream, settings);
        html.Save(writer);
    }

    private static string ClassOf(Tone tone) => tone.ToString().ToLowerInvariant();

    private static XElement Show(Tile tile) => Tag(
        $"div.{ClassOf(tile.Tone)}",
        Tag("dt", tile.Label),
        Tag("dd.value", tile.Value),
        tile.Detail is null ? null : Tag("dd", tile.Detail));

    private static XElement Meta(string kind, string name, string content) =>
        new("meta", new XAttribute(kind, name), new XAttribute("content", content));

    private static string ReadStyle()
    {
        using var reader = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(typeof(Page), "page.css")!);
        return reader.ReadToEnd();
    }
}

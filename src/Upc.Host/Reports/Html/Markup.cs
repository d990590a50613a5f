using System.Text;
using System.Xml.Linq;
using Upc.Core.Cells;
using Upc.Host.Output;

namespace Upc.Host.Reports.Html;

/// <summary>Builds HTML as a tree, in which a string can only ever be text.</summary>
internal static class Markup
{
    /// <summary>An element, named as in a selector: <c>p</c> or <c>p.note</c>. Null content is left out.</summary>
    public static XElement Tag(string selector, params object?[] content)
    {
        string[] names = selector.Split('.');

        // The empty string keeps an end tag, which HTML needs.
        return new XElement(
            names[0], names.Length > 1 ? new XAttribute("class", string.Join(' ', names[1..])) : null, "", content);
    }

    /// <summary>A name or other text of the user's, cut to a length that leaves the page small.</summary>
    public static string Shorten(string text, int most = 160) => text.Length <= most ? text : $"{text[..most]}…";

    /// <summary>Spells out control characters, and replaces what is no character at all, as half a pair is.</summary>
    public static string Legible(string text) => string.Concat(Terminal.Printable(text).EnumerateRunes()
        .Select(rune => rune.Value is 0xFFFE or 0xFFFF ? Rune.ReplacementChar : rune));

    public static string Heading(ConnectionId id, string? name) =>
        name is null ? $"Connection {id}" : $"Connection {id}: {Shorten(name)}";

    public static string Capitalise(string text) => text is "" or "vc" or "pcr" or "scr" or "mbs" or "cdvt"
        ? text.ToUpperInvariant()
        : char.ToUpperInvariant(text[0]) + text[1..];
}

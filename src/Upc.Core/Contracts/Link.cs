using System.Diagnostics.CodeAnalysis;

namespace Upc.Core.Contracts;

/// <summary>
/// A transmission link. Its cell rate fixes the length of a slot, the unit of all time in the engine.
/// </summary>
/// <param name="Name">What reports call it.</param>
/// <param name="Rate">Its slots per second.</param>
public sealed record Link(string Name, CellRate Rate)
{
    /// <summary>A link of any rate, named after that rate.</summary>
    public Link(CellRate rate)
        : this(rate.ToString(), rate)
    {
    }

    /// <summary>OC-3c or STM-1, the default link.</summary>
    public static Link Oc3 { get; } = Sonet(3);

    /// <summary>The links known by name, slowest first.</summary>
    public static IReadOnlyList<Link> Standard { get; } =
    [
        new("t1", CellRate.FromBitsPerSecond(1_536_000)),
        new("e1", CellRate.FromBitsPerSecond(1_920_000)),
        new("atm25", CellRate.FromBitsPerSecond(25_600_000, bitsPerCell: 54 * 8)),
        new("e3-plcp", CellRate.FromCellsPerSecond(72_000)),
        new("e3", CellRate.FromCellsPerSecond(80_000)),
        new("ds3", CellRate.FromCellsPerSecond(96_000)),
        new("ds3-direct", CellRate.FromBitsPerSecond(44_736_000 * new Fraction(84, 85))),
        Oc3,
        Sonet(12),
        Sonet(48),
        Sonet(192),
        Sonet(768),
    ];

    /// <summary>Finds a standard link by its name or <c>stm</c> alias, ignoring case and hyphens.</summary>
    public static bool TryFind(string name, [NotNullWhen(true)] out Link? link)
    {
        string wanted = Plain(name) switch
        {
            "stm1" or "oc3c" => "oc3",
            "stm4" or "oc12c" => "oc12",
            "stm16" or "oc48c" => "oc48",
            "stm64" or "oc192c" => "oc192",
            "stm256" or "oc768c" => "oc768",
            string other => other,
        };
        link = Standard.FirstOrDefault(candidate => Plain(candidate.Name) == wanted);
        return link is not null;

        static string Plain(string name) => name.Trim().Replace("-", "").ToLowerInvariant();
    }

    /// <summary>The distance between cells that are sent at <paramref name="rate"/>.</summary>
    public SlotSpan IntervalOf(CellRate rate) => new(Rate.CellsPerSecond / rate.CellsPerSecond);

    /// <summary>The rate of cells that are <paramref name="interval"/> apart.</summary>
    public CellRate RateOf(SlotSpan interval) => CellRate.FromCellsPerSecond(Rate.CellsPerSecond / interval.Slots);

    /// <summary>Converts seconds to slots.</summary>
    public SlotSpan SpanOfSeconds(Fraction seconds) => new(seconds * Rate.CellsPerSecond);

    /// <summary>Converts slots to seconds.</summary>
    public Fraction SecondsOf(SlotSpan span) => span.Slots / Rate.CellsPerSecond;

    private static Link Sonet(int level) => new($"oc{level}", CellRate.FromBitsPerSecond(level * 49_920_000L));
}

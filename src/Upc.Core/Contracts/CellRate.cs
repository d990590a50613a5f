using Upc.Core.Cells;

namespace Upc.Core.Contracts;

/// <summary>An exact rate of cells.</summary>
public readonly record struct CellRate
{
    private CellRate(Fraction cellsPerSecond)
    {
        ConfigurationException.ThrowUnless(cellsPerSecond > 0, "a rate must be above 0.");
        CellsPerSecond = cellsPerSecond;
    }

    /// <summary>The rate in cells per second.</summary>
    public Fraction CellsPerSecond { get; }

    /// <summary>A rate above 0, in cells per second.</summary>
    public static CellRate FromCellsPerSecond(Fraction cellsPerSecond) => new(cellsPerSecond);

    /// <summary>A rate above 0, in bits per second, counting whole cells (424) or only payload (384).</summary>
    public static CellRate FromBitsPerSecond(Fraction bitsPerSecond, int bitsPerCell = Cell.Bits) =>
        new(bitsPerSecond / bitsPerCell);

    /// <summary>The rate in bits per second, counting whole cells (424) or only payload (384).</summary>
    public Fraction ToBitsPerSecond(int bitsPerCell = Cell.Bits) => CellsPerSecond * bitsPerCell;

    /// <summary>The exact rate with its unit, such as <c>125000/53cps</c>.</summary>
    public override string ToString() => $"{CellsPerSecond}cps";
}

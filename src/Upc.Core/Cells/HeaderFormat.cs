namespace Upc.Core.Cells;

/// <summary>What the top four bits of a header mean.</summary>
public enum HeaderFormat
{
    /// <summary>User-network interface: generic flow control, then an 8-bit VPI.</summary>
    Uni,

    /// <summary>Network-node interface: part of a 12-bit VPI.</summary>
    Nni,
}

/// <summary>Limits that depend on the header format.</summary>
public static class HeaderFormatExtensions
{
    /// <summary>The largest VPI that the format holds.</summary>
    public static int MaxVpi(this HeaderFormat format) =>
        format == HeaderFormat.Uni ? CellHeader.MaxUniVpi : CellHeader.MaxNniVpi;
}

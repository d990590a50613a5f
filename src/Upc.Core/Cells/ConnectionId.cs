namespace Upc.Core.Cells;

/// <summary>Names a virtual channel, or with no VCI a whole virtual path.</summary>
/// <param name="Vpi">The virtual path identifier.</param>
/// <param name="Vci">The virtual channel identifier, or null for a path.</param>
public readonly record struct ConnectionId(int Vpi, int? Vci = null)
{
    /// <summary>Whether this names a whole path.</summary>
    public bool IsPath => Vci is null;

    /// <summary>The channel that a cell is on.</summary>
    public static ConnectionId Of(CellHeader header, HeaderFormat format) => new(header.Vpi(format), header.Vci);

    /// <summary><c>1/32</c> for a channel and <c>1/*</c> for a path.</summary>
    public override string ToString() => IsPath ? $"{Vpi}/*" : $"{Vpi}/{Vci}";
}

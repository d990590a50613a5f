using Upc.Core.Cells;
using Upc.Core.Contracts;

namespace Upc.Dimensioning.Sizing.Fitting;

/// <summary>The least contract for one connection of a trace.</summary>
public sealed class ConnectionFit
{
    internal ConnectionFit(ConnectionId id, TrafficContract contract) => (Id, Contract) = (id, contract);

    /// <summary>The channel or path.</summary>
    public ConnectionId Id { get; }

    /// <summary>The rates as given or proposed, the least CDVT, and with an SCR the least MBS at that CDVT.</summary>
    public TrafficContract Contract { get; }

    /// <summary>The CDVT of <see cref="Contract"/>.</summary>
    public SlotSpan Cdvt => Contract.Cdvt.GetValueOrDefault();

    /// <summary>How many cells the connection has.</summary>
    public long Cells { get; internal init; }

    /// <summary>How many of them the contract discards or tags.</summary>
    public long LostCells { get; internal init; }

    /// <summary>How many the target would allow it to.</summary>
    public long AllowedLostCells { get; internal init; }

    /// <summary>
    /// The rate from its first cell to its last; null for a single cell. A connection shorter than
    /// <see cref="FitRequest.ProposedBurstSeconds"/> is averaged over that time, or over the trace if that is shorter.
    /// </summary>
    public CellRate? MeanRate { get; internal init; }

    /// <summary>
    /// The least MBS at this PCR and CDVT for rising SCRs, from the mean rate to the PCR; empty beyond
    /// <see cref="FitRequest.Curves"/>.
    /// </summary>
    public IReadOnlyList<BurstPoint> Curve { get; internal init; } = [];
}

/// <summary>A sustainable rate, and the least burst size that meets the target with it.</summary>
/// <param name="Scr">The sustainable cell rate.</param>
/// <param name="Mbs">The maximum burst size in cells.</param>
public readonly record struct BurstPoint(CellRate Scr, long Mbs);

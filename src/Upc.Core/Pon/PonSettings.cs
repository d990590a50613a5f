using Upc.Core.Cells;
using Upc.Core.Contracts;

namespace Upc.Core.Pon;

/// <summary>A passive optical network whose terminals must ask a central controller for each upstream slot.</summary>
/// <param name="Terminals">From 1 to 128 terminals, in polling order.</param>
public sealed record PonSettings(IReadOnlyList<TerminalSettings> Terminals)
{
    /// <summary>How many slots after it is issued a permit is used and answered.</summary>
    public int RoundTripSlots { get; init; }

    /// <summary>
    /// The width of a queue-length report. A longer queue is reported as the largest value that fits.
    /// </summary>
    public int ReportBits { get; init; } = 7;

    /// <summary>The chance that a report is lost, from 0 to 0.999. The cell that carries it still arrives.</summary>
    public Fraction ReportLoss { get; init; }

    /// <summary>Chooses which reports are lost.</summary>
    public ulong Seed { get; init; }

    internal int MaxReport => (1 << ReportBits) - 1;
}

/// <summary>One terminal of a passive optical network.</summary>
/// <param name="Connections">The connections whose cells wait in its queue.</param>
/// <param name="QueueCells">The most cells that the queue holds.</param>
public sealed record TerminalSettings(IReadOnlyList<ConnectionId> Connections, int QueueCells)
{
    /// <summary>
    /// The mean distance between its permits, at least one slot. By default it is the link rate over the sum of its
    /// connections' peak rates, or one slot if any of them has no contract.
    /// </summary>
    public SlotSpan? Interval { get; init; }
}

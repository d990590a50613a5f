using Upc.Core.Cells;
using Upc.Core.Engine;

namespace Upc.Core.Tests.Reference;

/// <summary>One entry of the connection table, with what the models measured on it.</summary>
internal sealed class NaiveConnection(int index, ConnectionId id, ConnectionSettings settings)
{
    /// <summary>Its place in the table; -1 for the cells that have none.</summary>
    public int Index { get; } = index;

    public ConnectionId Id { get; } = id;

    public ConnectionSettings Settings { get; } = settings;

    /// <summary>Why all its cells are discarded, if they are.</summary>
    public Verdict? Refusal { get; init; }

    public (long Slot, Verdict Verdict)? FirstViolation { get; set; }

    public List<long> SpacerDelays { get; } = [];
}

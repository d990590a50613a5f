using Upc.Core.Cells;
using Upc.Core.Contracts;

namespace Upc.Core.Shaping;

/// <summary>How short packets are gathered into cells.</summary>
/// <param name="TimerSlots">How long a partly filled cell waits for more packets.</param>
public sealed record Aal2Settings(long TimerSlots)
{
    /// <summary>The room for packets in a cell. The standard's is 47; less serves small models.</summary>
    public int PayloadBytes { get; init; } = Aal2.CellPayloadBytes;

    internal void Validate()
    {
        ConfigurationException.ThrowIfOutside(TimerSlots, 0, SplitInterval.MaxSlots, "the AAL-2 timer");
        ConfigurationException.ThrowIfOutside(PayloadBytes, 1, Aal2.CellPayloadBytes, "the AAL-2 payload");
    }
}

using Upc.Core.Cells;
using Upc.Core.Contracts;
using Upc.Core.Shaping;
using Upc.Dimensioning.Traffic;

namespace Upc.Host.Commands.Generate;

/// <summary>Who sends what.</summary>
/// <param name="Link">The link whose slots are counted.</param>
/// <param name="Senders">Several may share a channel.</param>
internal sealed record TrafficPlan(Link Link, IReadOnlyList<(CellHeader Header, TrafficSource Source)> Senders)
{
    /// <summary>What packs the senders' AAL-2 packets into cells, on every channel.</summary>
    public Aal2Settings? Multiplexer { get; init; }

    /// <summary>Whether AAL-2 packets are written as they are.</summary>
    public bool WritesPackets { get; init; }

    public int Channels => Senders.DistinctBy(sender => sender.Header).Count();

    /// <summary>The wider format only where a VPI needs it.</summary>
    public HeaderFormat HeaderFormat =>
        Senders.Any(sender => sender.Header.Gfc != 0) ? HeaderFormat.Nni : HeaderFormat.Uni;
}

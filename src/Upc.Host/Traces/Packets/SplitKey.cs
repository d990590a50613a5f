namespace Upc.Host.Traces.Packets;

/// <summary>What the packets of one connection have in common.</summary>
internal enum SplitKey
{
    /// <summary>Protocol, both addresses and both ports.</summary>
    Flow,

    /// <summary>Source and destination address.</summary>
    Address,

    Source,

    Destination,
}

using Upc.Core.Cells;
using Upc.Core.Engine;
using Upc.Core.Tests.Reference;

namespace Upc.Core.Tests.Properties;

/// <summary>What a random scenario may use.</summary>
[Flags]
internal enum Features
{
    None = 0,
    Policers = 1 << 0,

    /// <summary>Paths, a default, unknown channels, a small table, idle cells, NNI and damaged headers.</summary>
    Classification = 1 << 1,
    Gfr = 1 << 2,
    PacketDiscard = 1 << 3,
    Spacer = 1 << 4,
    SharedBuffer = 1 << 5,
    Ldoll = 1 << 6,
    Terminals = 1 << 7,
    Packets = 1 << 8,

    /// <summary>Registers, intervals and delays up to their limits.</summary>
    Extremes = 1 << 9,

    /// <summary>Consecutive channels that first send in their order, which the table stores compactly.</summary>
    Ranges = 1 << 10,
    AllPolicing = Policers | Classification | Gfr,
    WholePath = AllPolicing | PacketDiscard | Spacer | SharedBuffer | Ldoll | Terminals | Packets,
}

/// <summary>A configuration with traffic that puts it under strain.</summary>
internal sealed record Scenario(EngineConfiguration Configuration, List<Arrival> Arrivals)
{
    public static Scenario Draw(Dice dice, Features features, int channels, int cells)
    {
        var configurations = new RandomConfiguration(dice, features, channels);
        EngineConfiguration configuration = configurations.Draw();
        IReadOnlyList<ConnectionId> ids = configurations.Channels;
        return new Scenario(configuration, [.. new RandomTraffic(dice, features, ids).Draw(cells)]);
    }
}

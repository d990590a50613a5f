namespace Upc.Core.Tests.Reference;

/// <summary>One entry of an input: a cell, or an AAL-2 packet if it has a length.</summary>
internal sealed record Arrival(long Slot, uint Header)
{
    public byte? Hec { get; init; }

    public int PacketBytes { get; init; }

    public byte[] Payload { get; init; } = new byte[48];

    public int Vci => (int)(Header / 16 % 65536);

    public int Pti => (int)(Header / 2 % 8);

    public bool Clp => Header % 2 == 1;

    public int Vpi(bool isNni) => (int)(Header / (1 << 20) % (isNni ? 4096 : 256));
}

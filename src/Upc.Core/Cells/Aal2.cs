namespace Upc.Core.Cells;

/// <summary>AAL-2 framing: short packets with a 3-byte header, packed into cells behind a 1-byte start field.</summary>
public static class Aal2
{
    /// <summary>The length of a packet's header.</summary>
    public const int PacketHeaderBytes = 3;

    /// <summary>The length of the longest packet, header included.</summary>
    public const int MaxPacketBytes = 48;

    /// <summary>The room for packets in one cell.</summary>
    public const int CellPayloadBytes = Cell.PayloadBytes - 1;

    private const int HeaderPolynomial = 0b100101; // x^5 + x^2 + 1

    /// <summary>Writes the header of a packet of 4 to 48 bytes that fills <paramref name="packet"/>.</summary>
    public static void WritePacketHeader(Span<byte> packet, byte channelId)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(packet.Length, PacketHeaderBytes, nameof(packet));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(packet.Length, MaxPacketBytes, nameof(packet));

        // Channel (8 bits), data length less one (6), user-to-user indication (5, here zero), CRC (5).
        int header = (channelId << 16) | ((packet.Length - PacketHeaderBytes - 1) << 10);
        int crc = header;
        for (int bit = 23; bit >= 5; bit--)
        {
            crc ^= ((crc >> bit) & 1) * (HeaderPolynomial << (bit - 5));
        }

        packet[0] = channelId;
        packet[1] = (byte)(header >> 8);
        packet[2] = (byte)crc;
    }

    /// <summary>The offset of the cell's first packet boundary (6 bits), a sequence bit, and odd parity.</summary>
    internal static byte StartField(int offsetBytes, bool sequenceBit)
    {
        int field = (offsetBytes << 2) | (sequenceBit ? 2 : 0);
        return (byte)(field | (~int.PopCount(field) & 1));
    }
}

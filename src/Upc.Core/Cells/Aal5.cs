using System.Buffers.Binary;

namespace Upc.Core.Cells;

/// <summary>AAL5 framing: data, padding to whole cells, and an 8-byte trailer with length and CRC.</summary>
public static class Aal5
{
    /// <summary>The length of the trailer.</summary>
    public const int TrailerBytes = 8;

    /// <summary>The most data that the trailer's length field can describe.</summary>
    public const int MaxDataBytes = 0xFFFF;

    private const uint Polynomial = 0x04C11DB7;

    private static readonly uint[] RemainderByByte = [.. Enumerable.Range(0, 256).Select(Remainder)];

    /// <summary>How many cells a frame of <paramref name="dataBytes"/> takes, trailer included.</summary>
    public static long CellsFor(long dataBytes) =>
        (dataBytes + TrailerBytes + Cell.PayloadBytes - 1) / Cell.PayloadBytes;

    /// <summary>Pads the data at the start of <paramref name="frame"/> and appends the trailer.</summary>
    /// <returns>The length of the finished frame, a multiple of 48.</returns>
    public static int Seal(Span<byte> frame, int dataBytes)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)dataBytes, (uint)MaxDataBytes, nameof(dataBytes));
        frame = frame[..(int)(CellsFor(dataBytes) * Cell.PayloadBytes)];
        frame[dataBytes..].Clear();
        BinaryPrimitives.WriteUInt16BigEndian(frame[^6..], (ushort)dataBytes);
        BinaryPrimitives.WriteUInt32BigEndian(frame[^4..], Crc(frame[..^4]));
        return frame.Length;
    }

    /// <summary>The trailer's CRC-32. It is taken high bit first, unlike Ethernet's.</summary>
    public static uint Crc(ReadOnlySpan<byte> bytes)
    {
        uint crc = uint.MaxValue;
        foreach (byte next in bytes)
        {
            crc = (crc << 8) ^ RemainderByByte[(crc >> 24) ^ next];
        }

        return ~crc;
    }

    private static uint Remainder(int topByte)
    {
        uint crc = (uint)topByte << 24;
        for (int bit = 0; bit < 8; bit++)
        {
            crc = (crc << 1) ^ ((crc >> 31) * Polynomial);
        }

        return crc;
    }
}

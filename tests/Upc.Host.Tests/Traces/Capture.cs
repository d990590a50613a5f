using System.Buffers.Binary;
using System.IO.Compression;

namespace Upc.Host.Tests.Traces;

/// <summary>Lays out capture files byte by byte, from the formats' definitions alone.</summary>
internal sealed class Capture(bool isBigEndian = false)
{
    public const string Addresses = "020000000001 020000000002";

    public static byte[] Hex(string digits) => Convert.FromHexString(digits.Replace(" ", ""));

    public static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    /// <summary>A UDP packet from 10.0.0.x to 10.0.0.y, port 53.</summary>
    public static byte[] Ip(int bytes, int source = 1, int destination = 2, int sourcePort = 1000)
    {
        byte[] packet = new byte[bytes];
        Hex($"4500 {bytes:X4} 0000 0000 4011 0000 0A0000{source:X2} 0A0000{destination:X2} {sourcePort:X4} 0035")
            .CopyTo(packet, 0);
        return packet;
    }

    public static byte[] Ethernet(byte[] ip) => [.. Hex($"{Addresses} 0800"), .. ip];

    public static byte[] CellHeaderOf(int vpi, int vci, int lowBits = 0) => Hex($"{vpi:X3}{vci:X4}{lowBits:X1}");

    public static byte[] Erf(ulong time, int type, byte[] body, int? wireBytes = null, int flags = 0, int lost = 0) =>
    [
        .. new Capture().Number(time, 8),
        .. Hex($"{type:X2} {flags:X2} {16 + body.Length:X4} {lost:X4} {wireBytes ?? body.Length:X4}"),
        .. body,
    ];

    public static byte[] ErfCell(ulong time, int vci, int flags = 0, int lost = 0) =>
        Erf(time, 3, [.. CellHeaderOf(1, vci), .. Enumerable.Repeat((byte)vci, 48)], flags: flags, lost: lost);

    public byte[] Number(ulong value, int bytes)
    {
        byte[] word = new byte[8];
        BinaryPrimitives.WriteUInt64LittleEndian(word, value);
        return isBigEndian ? [.. word.Take(bytes).Reverse()] : word[..bytes];
    }

    public byte[] PcapHeader(int linkType, bool hasNanoseconds = false) =>
    [
        .. Word(hasNanoseconds ? 0xA1B23C4D : 0xA1B2C3D4), .. Number(2, 2), .. Number(4, 2), .. new byte[8],
        .. Word(65_535), .. Word(linkType),
    ];

    public byte[] PcapRecord(long seconds, long fraction, byte[] data, long? wireBytes = null) =>
        [.. Word(seconds), .. Word(fraction), .. Word(data.Length), .. Word(wireBytes ?? data.Length), .. data];

    /// <summary>A whole pcap file, with a packet each second.</summary>
    public byte[] Pcap(int linkType, params byte[][] packets) =>
        [.. PcapHeader(linkType), .. packets.SelectMany((packet, second) => PcapRecord(second, 0, packet))];

    public byte[] Section() => Block(0x0A0D0D0A, [.. Word(0x1A2B3C4D), .. Number(1, 2), 0, 0, .. Number(~0UL, 8)]);

    public byte[] Interface(int linkType, params byte[] options) =>
        Block(1, [.. Number((ulong)linkType, 2), 0, 0, .. Word(0), .. options]);

    public byte[] Packet(int interfaceId, long ticks, byte[] data, params byte[] options) => Block(
        6,
        [
            .. Word(interfaceId), .. Word(ticks >> 32), .. Word(ticks), .. Word(data.Length), .. Word(data.Length),
            .. Padded(data), .. options,
        ]);

    public byte[] Option(int code, params byte[] value) =>
        [.. Number((ulong)code, 2), .. Number((ulong)value.Length, 2), .. Padded(value)];

    public byte[] Block(long type, byte[] body) =>
        [.. Word(type), .. Word(body.Length + 12), .. body, .. Word(body.Length + 12)];

    public byte[] Word(long value) => Number((ulong)value, 4);

    private static byte[] Padded(byte[] bytes) => [.. bytes, .. new byte[-bytes.Length & 3]];
}

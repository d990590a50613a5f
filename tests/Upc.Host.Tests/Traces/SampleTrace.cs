using System.Text;
using static Upc.Host.Tests.Traces.Capture;

namespace Upc.Host.Tests.Traces;

/// <summary>A sound trace of each kind and any length, in which every thousandth time goes back.</summary>
internal static class SampleTrace
{
    private static readonly Capture Little = new();

    public static string[] Kinds { get; } = ["erf", "pcap", "pcapng", "raw", "cells", "packets", "utf16", "gzip"];

    public static byte[] Of(string kind, int records)
    {
        byte[] Each(Func<int, byte[]> record) => [.. Enumerable.Range(0, records).SelectMany(record)];
        string Rows(Func<int, string> row) => string.Concat(Enumerable.Range(0, records).Select(row));
        static long Time(int i) => (i % 1000 == 999 ? i - 5L : i) * 731;
        static byte[] Packet(int i) => Ip(30 + (i * 17 % 90));

        return kind switch
        {
            "erf" => Each(i => ErfCell((ulong)Time(i) << 14, 32 + (i % 50))),
            "pcap" => [.. Little.PcapHeader(1), .. Each(i => Little.PcapRecord(1, Time(i), Ethernet(Packet(i))))],
            "pcapng" =>
                [.. Little.Section(), .. Little.Interface(101), .. Each(i => Little.Packet(0, Time(i), Packet(i)))],
            "raw" => Each(i => [.. Hex("00800230 E4"), .. Enumerable.Repeat((byte)i, 48)]),
            "cells" => Encoding.UTF8.GetBytes("slot,vpi,vci\r\n" + Rows(i => $"{Time(i)},{i % 7},{32 + i}\r\n")),
            "packets" => Encoding.UTF8.GetBytes("time_us;bytes;note\r" + Rows(i => $"{Time(i)},5;{i % 99};\"é\r\"\r")),
            "utf16" => [0xFF, 0xFE, .. Encoding.Unicode.GetBytes(Encoding.UTF8.GetString(Of("packets", records)))],
            _ => Gzip(Of("erf", records)),
        };
    }
}

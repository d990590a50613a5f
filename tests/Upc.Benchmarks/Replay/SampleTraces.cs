using System.Buffers.Binary;
using Upc.Benchmarks.Engine;
using Upc.Core.Cells;
using Upc.Core.Contracts;

namespace Upc.Benchmarks.Replay;

/// <summary>Writes the large inputs of the whole-process comparisons.</summary>
internal static class SampleTraces
{
    private const int BufferBytes = 1 << 20;

    /// <summary>ERF type 3 records of 68 bytes, the shortest that hold a whole cell.</summary>
    public static void WriteErf(string path, Workload workload, long cells)
    {
        using var file = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.None, BufferBytes);
        Fraction ticksPerSlot = (1L << 32) / Link.Oc3.Rate.CellsPerSecond;
        (Int128 ticks, Int128 slots) = ((Int128)ticksPerSlot.Numerator, (Int128)ticksPerSlot.Denominator);
        byte[] record = [0, 0, 0, 0, 0, 0, 0, 0, 3, 0, 0, 68, 0, 0, 0, 52, .. new byte[52]];
        foreach ((long slot, CellHeader header) in Arrivals(workload, cells))
        {
            BinaryPrimitives.WriteInt64LittleEndian(record, (1L << 62) + (long)(slot * ticks / slots));
            header.Write(record.AsSpan(16));
            file.Write(record);
        }
    }

    public static void WriteCsv(string path, Workload workload, long cells) => File.WriteAllLines(
        path,
        Arrivals(workload, cells)
            .Select(cell => $"{cell.Slot},{cell.Header.Vpi(HeaderFormat.Uni)},{cell.Header.Vci},0")
            .Prepend("slot,vpi,vci,clp"));

    /// <summary>
    /// IP over Ethernet, whole packets of 40, 576 and 1,500 IP bytes in the ratio 7:4:1, 40 us apart.
    /// </summary>
    public static void WritePcap(string path, int packets, byte ipProtocol)
    {
        using var file =
            new BinaryWriter(new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.None, BufferBytes));
        file.Write(Convert.FromHexString("d4c3b2a1" + "02000400" + "0000000000000000" + "ffff0000" + "01000000"));
        byte[] frame =
        [
            .. Convert.FromHexString("020000000001" + "020000000002" + "0800"),
            .. Convert.FromHexString("45000000" + "00000000" + "40110000" + "c0000201" + "c0000202"),
            .. Convert.FromHexString("c000" + "c001" + "0000" + "0000"),
            .. new byte[1500],
        ];
        frame[23] = ipProtocol;
        int[] ipBytesOfPacket =
            new Random(Seed: 1).GetItems([40, 40, 40, 40, 40, 40, 40, 576, 576, 576, 576, 1500], packets);
        foreach ((int index, int ipBytes) in ipBytesOfPacket.Index())
        {
            BinaryPrimitives.WriteUInt16BigEndian(frame.AsSpan(16), (ushort)ipBytes);
            BinaryPrimitives.WriteUInt16BigEndian(frame.AsSpan(38), (ushort)(ipBytes - 20));
            (int seconds, int microseconds) = Math.DivRem(index * 40, 1_000_000);
            Array.ForEach([1_000_000_000 + seconds, microseconds, 14 + ipBytes, 14 + ipBytes], file.Write);
            file.Write(frame, 0, 14 + ipBytes);
        }
    }

    private static IEnumerable<(long Slot, CellHeader Header)> Arrivals(Workload workload, long cells)
    {
        for (long cell = 0; cell < cells; cell++)
        {
            int index = (int)(cell % Workload.Cells);
            if (index == 0)
            {
                workload.MoveOn();
            }

            yield return (workload.Batch.Slots[index], workload.Batch.Headers[index]);
        }
    }
}

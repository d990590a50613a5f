using Upc.Core.Cells;
using Upc.Dimensioning.Traffic.Streams;

namespace Upc.Dimensioning.Traffic;

/// <summary>Writes payloads whose data is all zeros, inside valid AAL5 trailers and AAL-2 packet headers.</summary>
internal sealed class PayloadWriter
{
    // With zeros for data, the last cell of a frame depends only on the frame's length.
    private readonly byte[]?[] _lastCellByFrameCells = new byte[TrafficSource.MaxFrameCells + 1][];

    public void Write(Span<byte> payload, SourceCell cell, byte channelId)
    {
        payload.Clear();
        if (cell.FrameCells > 0)
        {
            (_lastCellByFrameCells[cell.FrameCells] ??= LastCellOf(cell.FrameCells)).CopyTo(payload);
        }
        else if (cell.PacketBytes > Aal2.PacketHeaderBytes)
        {
            Aal2.WritePacketHeader(payload[..cell.PacketBytes], channelId);
        }
    }

    private static byte[] LastCellOf(int frameCells)
    {
        byte[] frame = new byte[frameCells * Cell.PayloadBytes];
        Aal5.Seal(frame, Math.Min(frame.Length - Aal5.TrailerBytes, Aal5.MaxDataBytes));
        return frame[^Cell.PayloadBytes..];
    }
}

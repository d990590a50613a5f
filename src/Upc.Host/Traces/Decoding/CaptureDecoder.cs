using System.Buffers.Binary;
using Upc.Host.Traces.Packets;
using Upc.Host.Traces.Records;
using Upc.Host.Traces.Timing;

namespace Upc.Host.Traces.Decoding;

/// <summary>What pcap and pcapng share: a byte order of the writer's choice, and packets behind a link header.</summary>
internal abstract class CaptureDecoder(RecordSink sink) : TraceDecoder(sink)
{
    private ErfRecordParser? _erf;

    public override bool HoldsPackets => _erf is null;

    protected bool IsBigEndian { get; set; }

    protected ushort UInt16At(ReadOnlySpan<byte> bytes, int at) => IsBigEndian
        ? BinaryPrimitives.ReadUInt16BigEndian(bytes[at..])
        : BinaryPrimitives.ReadUInt16LittleEndian(bytes[at..]);

    protected uint UInt32At(ReadOnlySpan<byte> bytes, int at) => IsBigEndian
        ? BinaryPrimitives.ReadUInt32BigEndian(bytes[at..])
        : BinaryPrimitives.ReadUInt32LittleEndian(bytes[at..]);

    protected long Int64At(ReadOnlySpan<byte> bytes, int at) => IsBigEndian
        ? BinaryPrimitives.ReadInt64BigEndian(bytes[at..])
        : BinaryPrimitives.ReadInt64LittleEndian(bytes[at..]);

    protected void AddPacket(LinkType link, in Timestamp time, RecordSource source, ReadOnlySpan<byte> captured, uint wireBytes)
    {
        if (link == LinkType.Erf)
        {
            (_erf ??= new ErfRecordParser(Sink)).Parse(captured, source);
            return;
        }

        if (wireBytes > TraceLimits.PacketBytes)
        {
            throw new InvalidDataException(
                $"a packet of {wireBytes} bytes is over the limit of {TraceLimits.PacketBytes >> 20} MiB. {DamageCure}");
        }

        var record = new TraceRecord { Time = time, Source = source };
        if (!LinkLayer.TryParse(ref record, link, captured, Math.Max((int)wireBytes, captured.Length)))
        {
            Sink.Notes.UnknownLinkType ??= (int)link;
        }

        Sink.Add(record);
    }
}

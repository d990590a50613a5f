using System.Buffers.Binary;
using Upc.Core.Cells;
using Upc.Host.Traces.Records;
using Upc.Host.Traces.Timing;

namespace Upc.Host.Traces.Decoding;

/// <summary>Reads a file of ERF records.</summary>
internal sealed class ErfDecoder(RecordSink sink) : TraceDecoder(sink)
{
    private const int ProbedRecords = 4;
    private const long MaxStepSeconds = 20 * 365 * 86_400L;
    private const int PayloadAt = Erf.HeaderBytes + Cell.HeaderBytes;

    private readonly ErfRecordParser _parser = new(sink);

    /// <summary>Whether the bytes start with a chain of believable record headers.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head, int leastRecords)
    {
        long previous = -1;
        int records = 0;
        for (int at = 0; records < ProbedRecords && at + Erf.HeaderBytes <= head.Length; records++)
        {
            long seconds = BinaryPrimitives.ReadUInt32LittleEndian(head[(at + sizeof(uint))..]);
            int length = BinaryPrimitives.ReadUInt16BigEndian(head[(at + Erf.RecordLengthAt)..]);
            ErfType type = ErfRecordParser.TypeOf(head[at..]);
            bool isTimed = type != ErfType.Padding;
            if (!ErfRecordParser.IsAssigned(type) || length < Erf.HeaderBytes
                || (isTimed && previous >= 0 && Math.Abs(seconds - previous) > MaxStepSeconds))
            {
                break;
            }

            previous = isTimed ? seconds : previous;
            at += length;
        }

        return records >= leastRecords;
    }

    protected override int DecodeNext(ReadOnlySpan<byte> bytes, bool isFinal)
    {
        if (bytes.Length < Erf.HeaderBytes)
        {
            return 0;
        }

        int length = BinaryPrimitives.ReadUInt16BigEndian(bytes[Erf.RecordLengthAt..]);
        if (length < Erf.HeaderBytes || !ErfRecordParser.IsAssigned(ErfRecordParser.TypeOf(bytes)))
        {
            throw new InvalidDataException($"no ERF record has type {bytes[Erf.TypeAt]} and length {length}. {DamageCure}");
        }

        if (bytes.Length < length)
        {
            return 0;
        }

        bool isPlainCell = _parser.Parse(bytes[..length], default);
        return isPlainCell && length >= PayloadAt + Cell.PayloadBytes && Sink.NeedsNoLookAtCells
            ? length + DecodeLikeCells(bytes[length..], BinaryPrimitives.ReadUInt64LittleEndian(bytes[Erf.TypeAt..]), length)
            : length;
    }

    /// <summary>
    /// The loop that nearly all cells take. It goes on while times are in order and records have the type, flags,
    /// lengths and loss counter of the one just parsed, all of which are one comparison with <paramref name="shape"/>.
    /// </summary>
    private int DecodeLikeCells(ReadOnlySpan<byte> bytes, ulong shape, int recordBytes)
    {
        CellBatch batch = Sink.Cells.Batch;
        TraceClock clock = _parser.Clock;
        ExactScale scale = clock.Scale;
        int first = batch.Count;
        Span<long> slots = batch.Slots.Slice(first, Math.Min(batch.Capacity - first, bytes.Length / recordBytes));
        Span<CellHeader> headers = batch.Headers.Slice(first, slots.Length);
        ulong anchor = (ulong)scale.Anchor;
        ulong latest = (ulong)clock.LatestTicks;
        int count = 0;
        for (int at = 0; count < slots.Length; count++, at += recordBytes)
        {
            ReadOnlySpan<byte> record = bytes.Slice(at, PayloadAt);
            ulong ticks = BinaryPrimitives.ReadUInt64LittleEndian(record);
            if (BinaryPrimitives.ReadUInt64LittleEndian(record[Erf.TypeAt..]) != shape || ticks < latest
                || ticks - anchor >= scale.Window)
            {
                break;
            }

            latest = ticks;
            slots[count] = (long)scale.At(ticks - anchor);
            headers[count] = CellHeader.Read(record[Erf.HeaderBytes..]);
        }

        for (int i = 0; batch.HasPayloads && i < count; i++)
        {
            bytes.Slice((i * recordBytes) + PayloadAt, Cell.PayloadBytes).CopyTo(batch.Payload(first + i));
        }

        if (count > 0)
        {
            Sink.Timeline.AdvanceTo(clock, latest, slots[count - 1]);
            Sink.Cells.CountWritten(count);
        }

        return count * recordBytes;
    }
}

using Upc.Core.Cells;
using Upc.Host.Traces;

namespace Upc.Host.Service;

/// <summary>A trace, read a little ahead since the engine and the sinks are built for what it holds.</summary>
internal sealed class TraceSource : ICellSource
{
    // More than the longest AAL5 frame.
    private const int LookAheadCells = 2048;

    private readonly TraceReader _reader;
    private readonly CellBatch _head = new(LookAheadCells);

    private TraceSource(TraceReader reader) => _reader = reader;

    /// <summary>Whether a frame ends in the first cells. How a pipe delivers them makes no difference.</summary>
    public bool CarriesFrames { get; private set; }

    public static async Task<TraceSource> OpenAsync(TraceReader reader, CancellationToken cancellation)
    {
        var source = new TraceSource(reader);
        var cell = new CellBatch(1);
        while (!source.CarriesFrames && !source._head.IsFull && await reader.ReadAsync(cell, cancellation))
        {
            Append(cell, source._head);
            source.CarriesFrames = reader.CarriesFrames;
        }

        return source;
    }

    public ValueTask<bool> ReadAsync(CellBatch batch, CancellationToken cancellation)
    {
        if (_head.Count == 0)
        {
            return _reader.ReadAsync(batch, cancellation);
        }

        (batch.Count, batch.HasPackets) = (0, false);
        Append(_head, batch);
        _head.Count = 0;
        return new ValueTask<bool>(true);
    }

    private static void Append(CellBatch from, CellBatch to)
    {
        (to.HasHecs, to.HasPayloads) = (from.HasHecs, from.HasPayloads);
        to.HasPackets |= from.HasPackets;
        for (int i = 0; i < from.Count; i++)
        {
            int index = to.Add(from.Slots[i], from.Headers[i]);
            to.Hecs[index] = from.Hecs[i];
            to.PacketBytes[index] = from.HasPackets ? from.PacketBytes[i] : default;
            from.Payload(i).CopyTo(to.Payload(index));
        }
    }
}

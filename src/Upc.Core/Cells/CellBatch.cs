namespace Upc.Core.Cells;

/// <summary>
/// A reusable batch of cells in arrival order, one array a field. Either call <see cref="Add(long, CellHeader)"/>,
/// or write into the spans, which are <see cref="Capacity"/> long, and then set <see cref="Count"/>.
/// </summary>
public sealed class CellBatch
{
    private readonly long[] _slots;
    private readonly CellHeader[] _headers;
    private readonly Verdict[] _verdicts;
    private readonly byte[] _hecs;
    private readonly byte[] _packetBytes;
    private readonly byte[] _payloads;

    /// <summary>Makes room for <paramref name="capacity"/> cells.</summary>
    public CellBatch(int capacity)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(capacity);
        _slots = new long[capacity];
        _headers = new CellHeader[capacity];
        _verdicts = new Verdict[capacity];
        _hecs = new byte[capacity];
        _packetBytes = new byte[capacity];
        _payloads = new byte[checked(capacity * Cell.PayloadBytes)];
    }

    /// <summary>The most cells that the batch holds.</summary>
    public int Capacity => _slots.Length;

    /// <summary>How many cells it holds now. Set it to 0 to reuse the batch.</summary>
    public int Count
    {
        get;
        set
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)value, (uint)Capacity, nameof(value));
            field = value;
        }
    }

    /// <summary>Whether there is no room for another cell.</summary>
    public bool IsFull => Count == Capacity;

    /// <summary>Whether <see cref="Hecs"/> is filled in for every cell, and so is to be checked.</summary>
    public bool HasHecs { get; set; }

    /// <summary>Whether <see cref="Payload"/> is filled in for every cell. If not, payloads are zeros.</summary>
    public bool HasPayloads { get; set; }

    /// <summary>Whether <see cref="PacketBytes"/> is filled in for every entry.</summary>
    public bool HasPackets { get; set; }

    /// <summary>Arrival slots. The engine raises one that is earlier than the one before it.</summary>
    public Span<long> Slots => _slots;

    /// <summary>Headers as they arrived. The engine corrects a wrong bit in place, and never tags here.</summary>
    public Span<CellHeader> Headers => _headers;

    /// <summary>The HEC bytes as they arrived.</summary>
    public Span<byte> Hecs => _hecs;

    /// <summary>
    /// 0 for a cell. Otherwise the entry is an AAL-2 packet of 1 to 48 bytes, its header included, which stands at
    /// the start of its <see cref="Payload"/>. On a channel with no multiplexer it takes a cell to itself.
    /// </summary>
    public Span<byte> PacketBytes => _packetBytes;

    /// <summary>What the engine decided.</summary>
    public Span<Verdict> Verdicts => _verdicts;

    internal Span<byte> Payloads => _payloads;

    /// <summary>The 48 payload bytes of one cell.</summary>
    public Span<byte> Payload(int index) => _payloads.AsSpan(index * Cell.PayloadBytes, Cell.PayloadBytes);

    /// <summary>Appends a cell and returns its index, for filling in its other fields.</summary>
    public int Add(long slot, CellHeader header)
    {
        int index = Count++;
        _slots[index] = slot;
        _headers[index] = header;
        return index;
    }
}

using System.Runtime.CompilerServices;
using Upc.Core.Cells;
using Upc.Core.Memory;

namespace Upc.Core.Buffering;

/// <summary>The part of a stored cell that a PON terminal reads.</summary>
internal struct StoredCell
{
    public long Slot;
    public int Next;
    public int Connection;
    public CellHeader Header;
}

/// <summary>The part of a cell that is only kept for a sink or for counting frames.</summary>
internal struct CellHistory
{
    public long Sequence;
    public long ArrivalSlot;
    public long PolicedSlot;
    public long ReleasedSlot;
    public uint FrameLabel;
}

/// <summary>
/// The memory that all queues share: it holds the terminals' cells, and the history and payload of any cell that waits.
/// A cell is an index into it, and is never moved.
/// </summary>
internal sealed unsafe class CellStore(bool keepsHistories, bool keepsPayloads)
{
    /// <summary>No cell. Its row exists, so that appending to an empty list needs no branch.</summary>
    public const int None = 0;

    private AlignedTable<StoredCell> _cells = new(1);
    private CellHistory[] _histories = [];
    private byte[] _payloads = [];

    // Rows are reused last in, first out, and fresh ones are taken in order: memory never used is never touched.
    private int[] _freed = [];
    private int _freedCount;
    private int _lastFresh;

    /// <summary>A pointer, because the queues' loops cannot afford bounds checks. Only this class makes indexes.</summary>
    public StoredCell* Cells => _cells.First;

    public bool KeepsPayloads => keepsPayloads;

    public int Count => _lastFresh - _freedCount;

    /// <summary>Makes room for this many cells on top of those now held. Only configuration calls it.</summary>
    public void Reserve(int cells)
    {
        int rows = 1 + Count + cells;
        if (rows > _freed.Length)
        {
            var larger = new AlignedTable<StoredCell>(rows);
            _cells.Rows[..(_lastFresh + 1)].CopyTo(larger.Rows);
            _cells = larger;
            Array.Resize(ref _freed, rows);
            Array.Resize(ref _histories, keepsHistories ? rows : 0);
            Array.Resize(ref _payloads, keepsPayloads ? checked(rows * Cell.PayloadBytes) : 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(long slot, int connection, CellHeader header)
    {
        int cell = _freedCount > 0 ? _freed[--_freedCount] : ++_lastFresh;
        ref StoredCell stored = ref _cells.Rows[cell];
        (stored.Slot, stored.Connection, stored.Header) = (slot, connection, header);
        return cell;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remove(int cell) => _freed[_freedCount++] = cell;

    /// <summary>Keeps what a sink will want to know. An empty payload stands for zeros.</summary>
    public void Remember(int cell, in CellHistory history, ReadOnlySpan<byte> payload)
    {
        _histories[cell] = history;
        if (payload.IsEmpty || !keepsPayloads)
        {
            PayloadOf(cell).Clear();
        }
        else
        {
            payload.CopyTo(PayloadOf(cell));
        }
    }

    public ref CellHistory HistoryOf(int cell) => ref _histories[cell];

    public Span<byte> PayloadOf(int cell) =>
        keepsPayloads ? _payloads.AsSpan(cell * Cell.PayloadBytes, Cell.PayloadBytes) : [];
}

using System.Diagnostics;
using System.Runtime.CompilerServices;
using Upc.Core.Cells;

namespace Upc.Core.Buffering;

/// <summary>The part of a waiting cell that the queues themselves read.</summary>
internal struct StoredCell
{
    /// <summary>The slot that matters to the queue it is in: of its arrival, release or departure.</summary>
    public long Slot;
    public int Next;
    public int Connection;
    public CellHeader Header;
    public Verdict Verdict;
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

/// <summary>The memory that all queues share. A cell is an index into it, and is never moved while it waits.</summary>
internal sealed class CellStore(bool keepsHistories, bool keepsPayloads)
{
    /// <summary>No cell. Its row exists, so that appending to an empty list needs no branch.</summary>
    public const int None = 0;

    private StoredCell[] _cells = new StoredCell[1];
    private CellHistory[] _histories = [];
    private byte[] _payloads = [];

    // Rows are reused last in, first out, and fresh ones are taken in order: memory never used is never touched.
    private int[] _freed = [];
    private int _freedCount;
    private int _lastFresh;

    public Span<StoredCell> Cells => _cells;

    public bool KeepsPayloads => keepsPayloads;

    public int Count => _lastFresh - _freedCount;

    /// <summary>Makes room for this many cells on top of those now held. Only configuration calls it.</summary>
    public void Reserve(int cells)
    {
        int rows = 1 + Count + cells;
        if (rows > _cells.Length)
        {
            Array.Resize(ref _cells, rows);
            Array.Resize(ref _freed, rows);
            Array.Resize(ref _histories, keepsHistories ? rows : 0);
            Array.Resize(ref _payloads, keepsPayloads ? checked(rows * Cell.PayloadBytes) : 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(long slot, int connection, CellHeader header, Verdict verdict)
    {
        Debug.Assert(Count + 1 < _cells.Length, "The store was sized for the worst case.");
        int cell = _freedCount > 0 ? _freed[--_freedCount] : ++_lastFresh;
        ref StoredCell stored = ref _cells[cell];
        (stored.Slot, stored.Connection, stored.Header, stored.Verdict) = (slot, connection, header, verdict);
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

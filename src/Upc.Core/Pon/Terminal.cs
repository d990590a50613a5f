using System.Runtime.CompilerServices;
using Upc.Core.Buffering;

namespace Upc.Core.Pon;

/// <summary>A terminal's queue of cells that wait for permits.</summary>
internal unsafe struct Terminal(int capacity, TerminalStatistics statistics)
{
    private CellList _queue;
    private bool _firstFoundQueueEmpty;

    public readonly TerminalStatistics Statistics => statistics;

    public readonly bool IsFull => statistics.Cells == capacity;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(StoredCell* cells, int cell)
    {
        _firstFoundQueueEmpty |= _queue.IsEmpty;
        _queue.Append(cells, cell);
        if (++statistics.Cells > statistics.PeakCells)
        {
            statistics.PeakCells = statistics.Cells;
        }
    }

    /// <summary>Takes the oldest cell. A permit is only ever issued for a cell that was reported, so there is one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Take(StoredCell* cells, long slot)
    {
        int cell = _queue.TakeFirst(cells);
        statistics.Cells--;
        statistics.NoteSent(slot - cells[cell].Slot, _firstFoundQueueEmpty);
        _firstFoundQueueEmpty = false;
        return cell;
    }
}

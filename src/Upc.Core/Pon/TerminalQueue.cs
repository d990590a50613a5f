using System.Runtime.CompilerServices;
using Upc.Core.Cells;
using Upc.Core.Memory;

namespace Upc.Core.Pon;

/// <summary>A cell in a terminal's queue.</summary>
internal readonly record struct WaitingCell(long ArrivalSlot, int Connection, CellHeader Header);

/// <summary>The cells of one terminal, in order. When they may go is the <see cref="PonNetwork"/>'s business.</summary>
internal struct TerminalQueue(int capacity, bool keepsTickets, TerminalStatistics statistics)
{
    /// <summary>Where the rest of each cell is stored, for a caller that keeps them in step.</summary>
    public Ring<int> Tickets = new(keepsTickets ? capacity : 0);

    private Ring<WaitingCell> _cells = new(capacity);
    private long _lastSentSlot = -1;

    public void RewindIfEmpty() => _cells.RewindIfEmpty();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in WaitingCell cell) => _cells.Add(cell);

    /// <summary>
    /// Takes the oldest cell. A permit is only ever issued for a cell that was reported, so there is one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref readonly WaitingCell Take(long slot)
    {
        ref readonly WaitingCell cell = ref _cells.TakeOldest();
        statistics.NoteSent(slot - cell.ArrivalSlot, foundQueueEmpty: cell.ArrivalSlot > _lastSentSlot);
        _lastSentSlot = slot;
        return ref cell;
    }
}

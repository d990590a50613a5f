using System.Runtime.CompilerServices;
using Upc.Core.Buffering;
using Upc.Core.Cells;
using Upc.Core.Engine.Table;

namespace Upc.Core.Engine.Stages;

/// <summary>What the buffer disciplines share: packet discard at the door, and the accounts.</summary>
internal abstract unsafe class BufferedPort(BufferSettings buffer, int rowCapacity, Ledger ledger, CellStore store)
    : OutputPort(ledger, store)
{
    private readonly FrameGate[] _gates = new FrameGate[rowCapacity];
    private readonly int _earlyDiscardThreshold = buffer.EarlyDiscardThreshold ?? buffer.Size;

    public sealed override BufferStatistics Statistics { get; } = new(buffer.Discipline);

    protected bool DiscardsFrames { get; private set; }

    public override void Bind(int row, ConnectionSettings settings)
    {
        _gates[row].Mode = settings.FrameDiscard;
        DiscardsFrames |= settings.FrameDiscard != FrameDiscard.None;
    }

    /// <summary>Whether packet discard lets a cell try to get in, or why not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected Verdict Admit(in StoredCell cell, int contentAtStartOfSlot) =>
        _gates[cell.Connection].Admit(cell.Header, isCrowded: contentAtStartOfSlot > _earlyDiscardThreshold);

    protected void Lose(int cell, int cellClass, Verdict verdict, long slot)
    {
        ref StoredCell stored = ref Store.Cells[cell];
        _gates[stored.Connection].NoteLoss(stored.Header);
        Statistics.NoteLoss(cellClass, slotsSpent: slot - stored.Slot);
        Ledger.Close(Store, cell, verdict, slot);
    }
}

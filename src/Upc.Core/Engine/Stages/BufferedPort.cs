using System.Runtime.CompilerServices;
using Upc.Core.Buffering;
using Upc.Core.Cells;
using Upc.Core.Engine.Table;

namespace Upc.Core.Engine.Stages;

/// <summary>What the buffer disciplines share: packet discard at the door, and the accounts.</summary>
internal abstract class BufferedPort(BufferSettings buffer, int rowCapacity, Ledger ledger) : OutputPort(ledger)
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
    protected Verdict Admit(in QueuedCell cell, int contentAtStartOfSlot) =>
        _gates[cell.Connection].Admit(cell.Marks, isCrowded: contentAtStartOfSlot > _earlyDiscardThreshold);

    [MethodImpl(MethodImplOptions.NoInlining)]
    protected void Lose(in QueuedCell cell, int cellClass, Verdict verdict, long slot)
    {
        _gates[cell.Connection].NoteLoss(cell.Marks);
        Statistics.NoteLoss(cellClass, slotsSpent: slot - cell.Slot);
        Ledger.Close(cell, verdict, slot);
    }
}

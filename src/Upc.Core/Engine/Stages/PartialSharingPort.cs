using System.Runtime.CompilerServices;
using Upc.Core.Buffering;
using Upc.Core.Cells;
using Upc.Core.Engine.Table;
using Upc.Core.Memory;

namespace Upc.Core.Engine.Stages;

/// <summary>An output port behind a <see cref="PartialSharingBuffer"/>.</summary>
internal sealed class PartialSharingPort(BufferSettings settings, int rowCapacity, Ledger ledger)
    : BufferedPort(settings, rowCapacity, ledger)
{
    private readonly PartialSharingBuffer _buffer = new(settings.Size, settings.Threshold ?? settings.Size);
    private Ring<QueuedCell> _waiting = new(settings.Size);

    public override long NextDepartureSlot => _waiting.Count == 0 ? long.MaxValue : _waiting.Oldest.Slot;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Accept(ReadOnlySpan<QueuedCell> released)
    {
        // Most cells will have left by the last one's slot, and need never be put in the ring.
        long lastSlot = released[^1].Slot;
        AdvanceTo(lastSlot);
        (PartialSharingBuffer buffer, BufferStatistics statistics, Ledger ledger) = (_buffer, Statistics, Ledger);
        foreach (ref readonly QueuedCell cell in released)
        {
            if (DiscardsFrames && !PassesGate(cell))
            {
                continue;
            }

            Verdict verdict = buffer.Offer(cell.Slot, cell.IsLowPriority, out long departureSlot);
            if (verdict != Verdict.Pass)
            {
                Lose(cell, ClassOf(cell), verdict, cell.Slot);
                continue;
            }

            statistics.NoteEntry(cell.Slot, cellsHeld: (int)(departureSlot - cell.Slot));
            statistics.NoteSending(ClassOf(cell), cell.Slot, departureSlot);
            if (departureSlot <= lastSlot)
            {
                ledger.Close(cell, cell.Verdict, departureSlot);
            }
            else
            {
                _waiting.Add(cell with { Slot = departureSlot });
            }
        }

        statistics.Cells = _waiting.Count;
    }

    public override void AdvanceTo(long slot)
    {
        while (_waiting.Count > 0 && _waiting.Oldest.Slot <= slot)
        {
            ref readonly QueuedCell cell = ref _waiting.TakeOldest();
            Ledger.Close(cell, cell.Verdict, cell.Slot);
        }

        Statistics.Cells = _waiting.Count;
    }

    private static int ClassOf(in QueuedCell cell) => cell.IsLowPriority ? 1 : 0;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool PassesGate(in QueuedCell cell)
    {
        Verdict verdict = Admit(cell, _buffer.ContentAtStartOf(cell.Slot));
        if (verdict != Verdict.Pass)
        {
            Lose(cell, ClassOf(cell), verdict, cell.Slot);
        }

        return verdict == Verdict.Pass;
    }
}

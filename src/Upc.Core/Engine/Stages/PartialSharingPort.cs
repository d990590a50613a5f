using System.Runtime.CompilerServices;
using Upc.Core.Buffering;
using Upc.Core.Cells;
using Upc.Core.Engine.Table;
using Upc.Core.Memory;
using Upc.Core.Shaping;

namespace Upc.Core.Engine.Stages;

/// <summary>An output port behind a <see cref="PartialSharingBuffer"/>.</summary>
internal sealed class PartialSharingPort(BufferSettings settings, int rowCapacity, Ledger ledger)
    : BufferedPort(settings, rowCapacity, ledger)
{
    private readonly PartialSharingBuffer _buffer = new(settings.Size, settings.Threshold ?? settings.Size);
    private Ring<QueuedCell> _waiting = new(settings.Size + TimingWheel.MostTaken);

    public override long NextDepartureSlot => _waiting.Count == 0 ? long.MaxValue : _waiting.Oldest.Slot;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Accept(ReadOnlySpan<QueuedCell> released)
    {
        foreach (ref readonly QueuedCell cell in released)
        {
            int cellClass = cell.IsLowPriority ? 1 : 0;
            Verdict verdict = DiscardsFrames ? Admit(cell, _buffer.ContentAtStartOf(cell.Slot)) : Verdict.Pass;
            if (verdict != Verdict.Pass
                || (verdict = _buffer.Offer(cell.Slot, cell.IsLowPriority, out long departureSlot)) != Verdict.Pass)
            {
                Lose(cell, cellClass, verdict, cell.Slot);
                continue;
            }

            Statistics.NoteEntry(cell.Slot, cellsHeld: (int)(departureSlot - cell.Slot));
            Statistics.NoteSending(cellClass, cell.Slot, departureSlot);
            Ledger.Expect(cell.Connection, cell.Verdict);
            _waiting.Add(cell with { Slot = departureSlot });
        }

        AdvanceTo(released[^1].Slot);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AdvanceTo(long slot)
    {
        int sent = 0;
        for (; _waiting.Count > 0 && _waiting.Oldest.Slot <= slot; sent++)
        {
            ref readonly QueuedCell cell = ref _waiting.TakeOldest();
            Ledger.Close(cell, cell.Verdict, cell.Slot);
        }

        Statistics.NoteExits(sent);
    }
}

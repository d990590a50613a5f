using System.Runtime.CompilerServices;
using Upc.Core.Buffering;
using Upc.Core.Cells;
using Upc.Core.Engine.Table;

namespace Upc.Core.Engine.Stages;

/// <summary>An output port behind a <see cref="PartialSharingBuffer"/>.</summary>
internal sealed unsafe class PartialSharingPort(BufferSettings settings, int rowCapacity, Ledger ledger, CellStore store)
    : BufferedPort(settings, rowCapacity, ledger, store)
{
    private readonly PartialSharingBuffer _buffer = new(settings.Size, settings.Threshold ?? settings.Size);
    private CellList _waiting;

    public override long NextDepartureSlot => _waiting.IsEmpty ? long.MaxValue : Store.Cells[_waiting.First].Slot;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Accept(CellList released, long slot)
    {
        StoredCell* cells = Store.Cells;
        while (!released.IsEmpty)
        {
            int cell = released.TakeFirst(cells);
            ref StoredCell stored = ref cells[cell];
            long entrySlot = stored.Slot;
            bool clp = stored.Header.Clp | (stored.Verdict != Verdict.Pass);
            Verdict verdict = DiscardsFrames ? Admit(stored, _buffer.ContentAtStartOf(entrySlot)) : Verdict.Pass;
            if (verdict != Verdict.Pass || (verdict = _buffer.Offer(entrySlot, clp, out long departureSlot)) != Verdict.Pass)
            {
                Lose(cell, clp ? 1 : 0, verdict, entrySlot);
                continue;
            }

            Statistics.NoteEntry(entrySlot, cellsHeld: (int)(departureSlot - entrySlot));
            Statistics.NoteSending(clp ? 1 : 0, entrySlot, departureSlot);
            Ledger.Expect(stored.Connection, stored.Verdict);
            stored.Slot = departureSlot;
            _waiting.Append(cells, cell);
        }

        Statistics.NoteExits(Send(ref _waiting, slot));
    }
}

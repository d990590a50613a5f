using Upc.Core.Buffering;
using Upc.Core.Cells;
using Upc.Core.Engine.Table;

namespace Upc.Core.Engine.Stages;

/// <summary>An output port behind an <see cref="LdollBuffer"/>. It steps through only the slots that send a cell.</summary>
internal sealed unsafe class LdollPort(BufferSettings settings, int rowCapacity, Ledger ledger, CellStore store)
    : BufferedPort(settings, rowCapacity, ledger, store)
{
    private readonly LdollBuffer _buffer = new(settings.Size, settings.Threshold ?? settings.Size);
    private readonly ServiceClass[] _classes = new ServiceClass[rowCapacity];
    private long _presentSlot;
    private int _contentAtStartOfSlot;

    public override long NextDepartureSlot => _buffer.Count == 0 ? long.MaxValue : _presentSlot + 1;

    public override void Bind(int row, ConnectionSettings settings)
    {
        base.Bind(row, settings);
        _classes[row] = settings.ServiceClass;
    }

    public override void Accept(CellList released, long slot)
    {
        StoredCell* cells = Store.Cells;
        while (!released.IsEmpty)
        {
            int cell = released.TakeFirst(cells);
            ServeUntil(cells[cell].Slot);
            Offer(cell, cells[cell]);
        }

        ServeUntil(slot);
    }

    private void Offer(int cell, in StoredCell stored)
    {
        ServiceClass serviceClass = _classes[stored.Connection];
        int victim = cell;
        Verdict verdict = Admit(stored, _contentAtStartOfSlot);
        verdict = verdict == Verdict.Pass ? _buffer.Offer(cell, serviceClass, out victim) : verdict;
        if (verdict == Verdict.Pass)
        {
            Statistics.NoteEntry(_presentSlot, _buffer.Count);
        }
        else
        {
            Lose(victim, (int)(victim == cell ? serviceClass : ServiceClass.LowDelay), verdict, _presentSlot);
        }
    }

    private void ServeUntil(long slot)
    {
        while (_presentSlot < slot)
        {
            _contentAtStartOfSlot = _buffer.Count;
            if (!_buffer.TryServe(out int cell, out ServiceClass serviceClass))
            {
                _presentSlot = slot;
                return;
            }

            _presentSlot++;
            Statistics.NoteSending((int)serviceClass, Store.Cells[cell].Slot, _presentSlot);
            Statistics.NoteExits(1);
            Ledger.Close(Store, cell, Store.Cells[cell].Verdict, _presentSlot);
        }
    }
}

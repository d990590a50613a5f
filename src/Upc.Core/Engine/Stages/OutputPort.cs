using System.Runtime.CompilerServices;
using Upc.Core.Buffering;
using Upc.Core.Engine.Table;

namespace Upc.Core.Engine.Stages;

/// <summary>Where released cells leave the engine. This plain port has no buffer, and sends them all at once.</summary>
internal unsafe class OutputPort(Ledger ledger, CellStore store)
{
    public virtual BufferStatistics? Statistics => null;

    /// <summary>When the next waiting cell leaves; <see cref="long.MaxValue"/> if none is waiting.</summary>
    public virtual long NextDepartureSlot => long.MaxValue;

    protected Ledger Ledger { get; } = ledger;

    protected CellStore Store { get; } = store;

    public static OutputPort For(BufferSettings? buffer, int rowCapacity, Ledger ledger, CellStore store) => buffer switch
    {
        null => new OutputPort(ledger, store),
        { Discipline: BufferDiscipline.Ldoll } => new LdollPort(buffer, rowCapacity, ledger, store),
        _ => new PartialSharingPort(buffer, rowCapacity, ledger, store),
    };

    public virtual void Bind(int row, ConnectionSettings settings)
    {
        // Without a buffer all connections are alike.
    }

    /// <summary>Takes cells in the order of their release, and sends all that leave by <paramref name="slot"/>.</summary>
    public virtual void Accept(CellList released, long slot) => Send(ref released, slot);

    /// <summary>Sends the cells at the head of a list whose slots have come, and says how many they were.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected int Send(ref CellList waiting, long slot)
    {
        StoredCell* cells = Store.Cells;
        CellList list = waiting;
        int sent = 0;
        for (; !list.IsEmpty && cells[list.First].Slot <= slot; sent++)
        {
            int cell = list.TakeFirst(cells);
            Ledger.Close(Store, cell, cells[cell].Verdict, cells[cell].Slot);
        }

        waiting = list;
        return sent;
    }
}

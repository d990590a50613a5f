using System.Runtime.CompilerServices;
using Upc.Core.Buffering;
using Upc.Core.Engine.Table;

namespace Upc.Core.Engine.Stages;

/// <summary>Where released cells leave the engine. This plain port has no buffer, and sends them all at once.</summary>
internal class OutputPort(Ledger ledger)
{
    public virtual BufferStatistics? Statistics => null;

    /// <summary>When the next waiting cell leaves; <see cref="long.MaxValue"/> if none is waiting.</summary>
    public virtual long NextDepartureSlot => long.MaxValue;

    protected Ledger Ledger { get; } = ledger;

    public static OutputPort For(BufferSettings? buffer, int rowCapacity, Ledger ledger) => buffer switch
    {
        null => new OutputPort(ledger),
        { Discipline: BufferDiscipline.Ldoll } => new LdollPort(buffer, rowCapacity, ledger),
        _ => new PartialSharingPort(buffer, rowCapacity, ledger),
    };

    public virtual void Bind(int row, ConnectionSettings settings)
    {
        // Without a buffer all connections are alike.
    }

    /// <summary>Takes at least one cell, in the order of their release.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void Accept(ReadOnlySpan<QueuedCell> released)
    {
        foreach (ref readonly QueuedCell cell in released)
        {
            Ledger.Close(cell, cell.Verdict, cell.Slot);
        }
    }

    /// <summary>Sends all the cells that leave by <paramref name="slot"/>.</summary>
    public virtual void AdvanceTo(long slot)
    {
        // Nothing waits here.
    }
}

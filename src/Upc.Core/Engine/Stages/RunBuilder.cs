using System.Runtime.CompilerServices;
using Upc.Core.Buffering;
using Upc.Core.Cells;

namespace Upc.Core.Engine.Stages;

/// <summary>Gathers the cells that a stage lets go one at a time, so that the next still gets them in runs.</summary>
internal sealed class RunBuilder(IStage next)
{
    private readonly int[] _rows = CellRun.NewRows();
    private readonly CellHistory[] _histories = new CellHistory[CellRun.MaxLength];
    private int _count;

    /// <summary>
    /// Where the caller puts the optional fields of a cell, under the index that <see cref="Add"/> gave.
    /// </summary>
    public CellBatch Batch { get; } = new(CellRun.MaxLength);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(long slot, CellHeader header, int row = 0)
    {
        if (_count == CellRun.MaxLength)
        {
            Flush();
        }

        int index = _count++;
        Batch.Set(index, slot, header);
        _rows[index] = row;
        return index;
    }

    public void SetHistory(int index, in CellHistory history) => _histories[index] = history;

    /// <summary>An empty payload stands for zeros.</summary>
    public void SetPayload(int index, ReadOnlySpan<byte> payload)
    {
        payload.CopyTo(Batch.Payload(index));
        Batch.Payload(index)[payload.Length..].Clear();
    }

    public void Flush()
    {
        if (_count > 0)
        {
            var run = new CellRun(Batch, 0, _count) { Rows = _rows, Histories = _histories };
            _count = 0;
            next.Accept(run);
        }
    }
}

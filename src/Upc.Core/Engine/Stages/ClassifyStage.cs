using System.Runtime.CompilerServices;
using Upc.Core.Buffering;
using Upc.Core.Cells;
using Upc.Core.Engine.Table;

namespace Upc.Core.Engine.Stages;

/// <summary>Checks each header and finds the connection that it belongs to.</summary>
internal sealed class ClassifyStage(ConnectionTable table, Ledger ledger, IStage next) : IStage
{
    private readonly int[] _rows = CellRun.NewRows();
    private readonly CellHistory[] _histories = new CellHistory[CellRun.MaxLength];

    public HecReceiver Receiver { get; } = new();

    public long NextEventSlot => next.NextEventSlot;

    public void AdvanceTo(long slot) => next.AdvanceTo(slot);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accept(in CellRun run)
    {
        Span<int> rows = _rows.AsSpan(0, run.Length);
        table.Directory.FindAll(run.Headers, rows);
        if (!run.Hecs.IsEmpty)
        {
            CheckHeaders(run.Headers, run.Hecs, rows);
        }

        if (rows.IndexOf(ConnectionDirectory.Unmapped) is >= 0 and int firstNew)
        {
            AddNewChannels(run.Headers[firstNew..], rows[firstNew..]);
        }

        if (ledger.TracksCells)
        {
            for (int i = 0; i < rows.Length; i++)
            {
                _histories[i] = ledger.Open(rows[i], run.Slots[i], run.Headers[i]);
            }
        }

        next.Accept(run with { Rows = _rows, Histories = _histories });
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CheckHeaders(Span<CellHeader> headers, ReadOnlySpan<byte> hecs, Span<int> rows)
    {
        for (int i = 0; i < headers.Length; i++)
        {
            CellHeader received = headers[i];
            if (!Receiver.TryAccept(ref headers[i], hecs[i]))
            {
                rows[i] = ConnectionTable.HecErrorRow;
            }
            else if (headers[i].Word != received.Word)
            {
                rows[i] = table.Directory.Find(headers[i]);
            }
        }
    }

    private void AddNewChannels(ReadOnlySpan<CellHeader> headers, Span<int> rows)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            if (rows[i] == ConnectionDirectory.Unmapped)
            {
                rows[i] = table.FindOrAdd(headers[i]);
            }
        }
    }
}

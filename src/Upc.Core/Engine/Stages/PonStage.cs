using System.Runtime.CompilerServices;
using Upc.Core.Buffering;
using Upc.Core.Cells;
using Upc.Core.Engine.Setup;
using Upc.Core.Engine.Table;
using Upc.Core.Pon;

namespace Upc.Core.Engine.Stages;

/// <summary>Holds cells in their terminals until the <see cref="PonNetwork"/> gives them a turn.</summary>
internal sealed class PonStage : IStage
{
    /// <summary>A whole run is queued before any of it is sent.</summary>
    public const int MostCellsInPassing = CellRun.MaxLength;

    private readonly PonPlan _plan;
    private readonly Ledger _ledger;
    private readonly CellStore _store;
    private readonly IStage _next;
    private readonly RunBuilder _output;
    private readonly TerminalQueue[] _queues;
    private readonly byte[] _queueOfRow;
    private readonly byte[] _queueOfCell = new byte[CellRun.MaxLength];

    // After the terminals' queues comes one for the cells that no terminal owns. Their turn is at once.
    private readonly byte _bypass;

    public PonStage(PonPlan plan, int rowCapacity, Ledger ledger, CellStore store, IStage next)
    {
        (_plan, _ledger, _store, _next) = (plan, ledger, store, next);
        ledger.ExpectQueues();
        Network = new PonNetwork(plan.Settings, plan.Intervals, CellRun.MaxLength);
        _output = new RunBuilder(next) { Batch = { HasPayloads = store.KeepsPayloads } };
        _queues =
        [
            .. plan.Settings.Terminals.Zip(Network.Statistics, (t, figures) => NewQueue(t.QueueCells, figures)),
            NewQueue(0, new TerminalStatistics(interval: 1)),
        ];
        _queueOfRow = new byte[rowCapacity];
        _bypass = (byte)plan.Intervals.Count;

        TerminalQueue NewQueue(int cells, TerminalStatistics figures) =>
            new(cells + MostCellsInPassing, ledger.TracksCells, figures);
    }

    public PonNetwork Network { get; }

    public long NextEventSlot =>
        Math.Min(Network.NextBusySlot is < long.MaxValue and long busy ? busy + 1 : long.MaxValue, _next.NextEventSlot);

    // The rows of cells with no connection have an empty id, which would read as path 0.
    public void Bind(int row, ConnectionId id) => _queueOfRow[row] =
        row >= ConnectionTable.FirstRow && _plan.TerminalOf.TryGetValue(id, out int index) ? (byte)index : _bypass;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accept(in CellRun run)
    {
        ReadOnlySpan<int> rows = run.Rows[..run.Length];
        Span<byte> queueOfCell = _queueOfCell.AsSpan(0, rows.Length);
        byte[] queueOfRow = _queueOfRow;
        for (int i = 0; i < rows.Length; i++)
        {
            queueOfCell[i] = queueOfRow[rows[i]];
        }

        // A look at every queue pays only for a run with more cells than there are queues.
        foreach (ref TerminalQueue queue in rows.Length > _queues.Length ? _queues.AsSpan() : [])
        {
            queue.RewindIfEmpty();
        }

        run.Verdicts.Fill(Verdict.Queued);
        Schedule(run.Slots, queueOfCell, run.Verdicts);
        Enqueue(run, queueOfCell);
        if (_ledger.TracksCells || run.Verdicts.Contains(Verdict.DiscardTerminal))
        {
            Account(run, queueOfCell);
        }

        Send();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AdvanceTo(long slot)
    {
        Network.RunSlotsBefore(slot);
        Send();
        _output.Flush();
        _next.AdvanceTo(slot);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Schedule(ReadOnlySpan<long> slots, ReadOnlySpan<byte> queueOfCell, Span<Verdict> verdicts)
    {
        PonNetwork network = Network;
        for (int i = 0; i < slots.Length; i++)
        {
            network.RunSlotsBefore(slots[i]);
            if (queueOfCell[i] == _bypass)
            {
                network.AddTurn(new Turn(slots[i], _bypass));
            }
            else if (!network.TryQueue(queueOfCell[i]))
            {
                verdicts[i] = Verdict.DiscardTerminal;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Enqueue(in CellRun run, ReadOnlySpan<byte> queueOfCell)
    {
        ReadOnlySpan<long> slots = run.Slots[..queueOfCell.Length];
        ReadOnlySpan<int> rows = run.Rows[..queueOfCell.Length];
        ReadOnlySpan<CellHeader> headers = run.Headers[..queueOfCell.Length];
        ReadOnlySpan<Verdict> verdicts = run.Verdicts[..queueOfCell.Length];
        for (int i = 0; i < queueOfCell.Length; i++)
        {
            if (verdicts[i] == Verdict.Queued)
            {
                _queues[queueOfCell[i]].Add(new WaitingCell(slots[i], rows[i], headers[i]));
            }
        }
    }

    /// <summary>Counts the cells that found their queue full, and stores the histories of the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Account(in CellRun run, ReadOnlySpan<byte> queueOfCell)
    {
        for (int i = 0; i < run.Length; i++)
        {
            bool isLost = run.Verdicts[i] == Verdict.DiscardTerminal;
            if (isLost)
            {
                _ledger.Count(run.Rows[i], Verdict.DiscardTerminal);
            }

            if (_ledger.TracksCells && isLost)
            {
                run.Report(i, _ledger);
            }
            else if (_ledger.TracksCells)
            {
                _queues[queueOfCell[i]].Tickets.Add(_store.Add(run.Histories[i], run.PayloadOf(i)));
            }

            run.Verdicts[i] = Verdict.Queued;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Send()
    {
        foreach ((long slot, int terminal) in Network.TakeTurns())
        {
            ref TerminalQueue queue = ref _queues[terminal];
            ref readonly WaitingCell cell = ref queue.Take(slot);
            int index = _output.Add(slot, cell.Header, cell.Connection);
            if (_ledger.TracksCells)
            {
                Unstore(queue.Tickets.TakeOldest(), index, slot);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Unstore(int ticket, int index, long slot)
    {
        _output.SetHistory(index, _store.HistoryOf(ticket) with { PolicedSlot = slot, ReleasedSlot = slot });
        _output.SetPayload(index, _store.PayloadOf(ticket));
        _store.Remove(ticket);
    }
}

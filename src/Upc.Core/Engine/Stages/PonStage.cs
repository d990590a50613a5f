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
    private readonly CellBatch _sent;
    private readonly int[] _sentRows = CellRun.NewRows();
    private readonly CellHistory[] _sentHistories = new CellHistory[CellRun.MaxLength];
    private readonly TerminalQueue[] _queues;
    private readonly byte[] _queueOfRow;
    private readonly byte[] _queueOfCell = new byte[CellRun.MaxLength];

    public PonStage(PonPlan plan, int rowCapacity, Ledger ledger, CellStore store, IStage next)
    {
        (_plan, _ledger, _store, _next) = (plan, ledger, store, next);
        ledger.ExpectQueues();
        Network = new PonNetwork(plan.Settings, plan.Intervals, CellRun.MaxLength);
        _sent = new CellBatch(CellRun.MaxLength) { HasPayloads = store.KeepsPayloads };
        _queues =
        [
            .. plan.Settings.Terminals.Zip(Network.Statistics, (t, figures) => NewQueue(t.QueueCells, figures)),
            NewQueue(0, new TerminalStatistics(interval: 1)), // The bypass.
        ];
        _queueOfRow = new byte[rowCapacity];

        TerminalQueue NewQueue(int cells, TerminalStatistics figures) =>
            new(cells + MostCellsInPassing, ledger.TracksCells, figures);
    }

    public PonNetwork Network { get; }

    public long NextEventSlot =>
        Math.Min(Network.NextBusySlot is < long.MaxValue and long busy ? busy + 1 : long.MaxValue, _next.NextEventSlot);

    // The rows of cells with no connection have an empty id, which would read as path 0.
    public void Bind(int row, ConnectionId id) =>
        _queueOfRow[row] = row >= ConnectionTable.FirstRow && _plan.TerminalOf.TryGetValue(id, out int terminal)
            ? (byte)terminal
            : Network.Bypass;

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
        Network.Run(run.Slots, queueOfCell, run.Verdicts);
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
        Network.AdvanceTo(slot);
        Send();
        _next.AdvanceTo(slot);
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
        for (ReadOnlySpan<Turn> turns = Network.TakeTurns(); !turns.IsEmpty;)
        {
            int length = Math.Min(turns.Length, CellRun.MaxLength);
            Dequeue(turns[..length]);
            if (_ledger.TracksCells)
            {
                Unstore(turns[..length]);
            }

            _next.Accept(new CellRun(_sent, 0, length) { Rows = _sentRows, Histories = _sentHistories });
            turns = turns[length..];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Dequeue(ReadOnlySpan<Turn> turns)
    {
        Span<long> slots = _sent.Slots[..turns.Length];
        Span<CellHeader> headers = _sent.Headers[..turns.Length];
        Span<int> rows = _sentRows.AsSpan(0, turns.Length);
        TerminalQueue[] queues = _queues;
        for (int i = 0; i < turns.Length; i++)
        {
            slots[i] = turns[i].Slot;
            (_, rows[i], headers[i]) = queues[turns[i].Terminal].Take(turns[i].Slot);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Unstore(ReadOnlySpan<Turn> turns)
    {
        for (int i = 0; i < turns.Length; i++)
        {
            (long slot, int terminal) = turns[i];
            int ticket = _queues[terminal].Tickets.TakeOldest();
            _sentHistories[i] = _store.HistoryOf(ticket) with { PolicedSlot = slot, ReleasedSlot = slot };
            _store.PayloadOf(ticket).CopyTo(_sent.Payload(i));
            _store.Remove(ticket);
        }
    }
}

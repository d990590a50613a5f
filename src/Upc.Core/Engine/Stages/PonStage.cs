using System.Numerics;
using System.Runtime.CompilerServices;
using Upc.Core.Buffering;
using Upc.Core.Cells;
using Upc.Core.Engine.Setup;
using Upc.Core.Engine.Table;
using Upc.Core.Memory;
using Upc.Core.Pon;

namespace Upc.Core.Engine.Stages;

/// <summary>The terminals and the fibre around a <see cref="PonController"/>.</summary>
/// <remarks>
/// In each slot the arrivals join their queues, the controller issues a permit, and the permit issued one round trip
/// ago is used. The controller acts on the report that comes with it from the next slot on.
/// </remarks>
internal sealed unsafe class PonStage : IStage
{
    private const byte NoTerminal = byte.MaxValue;

    private readonly PonPlan _plan;
    private readonly Ledger _ledger;
    private readonly CellStore _store;
    private readonly IStage _next;
    private readonly RunBuilder _output;
    private readonly PonController _controller;
    private readonly ReportLoss _reportLoss;
    private readonly Terminal[] _terminals;
    private readonly byte[] _terminalOfRow;
    private readonly int _roundTripSlots;

    // Only permits for cells are kept. Every other upstream slot is a request block.
    private Ring<(long UseSlot, int Terminal)> _permitsUnderWay;
    private long _cellsSent;

    // Terminals that may have something to tell. While there is none, request blocks change nothing and are skipped.
    private TerminalSet _unreported;

    public PonStage(PonPlan plan, int rowCapacity, Ledger ledger, CellStore store, IStage next)
    {
        (_plan, _ledger, _store, _next) = (plan, ledger, store, next);
        PonSettings settings = plan.Settings;
        _output = new RunBuilder(next) { Batch = { HasPayloads = store.KeepsPayloads } };
        _controller = new PonController(plan.Intervals, settings.MaxReport);
        _reportLoss = new ReportLoss(settings.ReportLoss, settings.Seed);
        _terminals = [.. settings.Terminals.Select((t, i) => new Terminal(t.QueueCells, new(plan.Intervals[i])))];
        _terminalOfRow = new byte[rowCapacity];
        _roundTripSlots = settings.RoundTripSlots;
        _permitsUnderWay = new(settings.RoundTripSlots + 1);
        Statistics = [.. _terminals.Select(terminal => terminal.Statistics)];
    }

    public IReadOnlyList<TerminalStatistics> Statistics { get; }

    public int Count
    {
        get
        {
            int cells = 0;
            foreach (ref readonly Terminal terminal in _terminals.AsSpan())
            {
                cells += terminal.Statistics.Cells;
            }

            return cells;
        }
    }

    public long NextEventSlot =>
        Math.Min(NextBusySlot() is < long.MaxValue and long busy ? busy + 1 : long.MaxValue, _next.NextEventSlot);

    // The rows of cells with no connection have an empty id, which would read as path 0.
    public void Bind(int row, ConnectionId id) => _terminalOfRow[row] =
        row >= ConnectionTable.FirstRow && _plan.TerminalOf.TryGetValue(id, out int index) ? (byte)index : NoTerminal;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accept(in CellRun run)
    {
        for (int i = 0; i < run.Length; i++)
        {
            RunSlotsBefore(run.Slots[i]);
            if (_terminalOfRow[run.Rows[i]] is not NoTerminal and byte terminal)
            {
                Enqueue(run, i, terminal);
            }
            else
            {
                Bypass(run, i);
            }
        }

        run.Verdicts.Fill(Verdict.Queued);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AdvanceTo(long slot)
    {
        RunSlotsBefore(slot);
        _output.Flush();
        _next.AdvanceTo(slot);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Enqueue(in CellRun run, int i, int index)
    {
        ref Terminal terminal = ref _terminals[index];
        if (terminal.IsFull)
        {
            Refuse(run, i, terminal.Statistics);
            return;
        }

        int cell = _store.Add(run.Slots[i], run.Rows[i], run.Headers[i]);
        terminal.Add(_store.Cells, cell);
        _unreported.Add(index);
        if (_ledger.TracksCells)
        {
            Remember(run, i, cell);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Remember(in CellRun run, int i, int cell) => _store.Remember(cell, run.Histories[i], run.PayloadOf(i));

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Refuse(in CellRun run, int i, TerminalStatistics statistics)
    {
        statistics.LostCells++;
        run.Verdicts[i] = Verdict.DiscardTerminal;
        _ledger.Count(run.Rows[i], Verdict.DiscardTerminal);
        if (_ledger.TracksCells)
        {
            run.Report(i, _ledger);
        }
    }

    private void Bypass(in CellRun run, int i)
    {
        int index = _output.Add(run.Slots[i], run.Headers[i], run.Rows[i]);
        if (_ledger.TracksCells)
        {
            _output.SetHistory(index, run.Histories[i]);
            _output.SetPayload(index, run.PayloadOf(i));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void RunSlotsBefore(long endSlot)
    {
        while (_controller.Slot < endSlot)
        {
            // Finding the next busy slot takes a look at every terminal, which only a longer gap repays.
            if (endSlot - _controller.Slot > 8 && _unreported.IsEmpty)
            {
                _controller.SkipTo(Math.Min(NextBusySlot(), endSlot - 1));
            }

            long slot = _controller.Slot;
            bool isForCell = _controller.TryPermitCell(out int terminal);
            _permitsUnderWay.Add((slot + _roundTripSlots, terminal), onlyIf: isForCell);
            if ((_permitsUnderWay.Count != 0) & (_permitsUnderWay.Oldest.UseSlot == slot))
            {
                SendCell(_permitsUnderWay.TakeOldest().Terminal, slot);
            }
            else if (slot >= _roundTripSlots)
            {
                SendRequestBlock(_controller.FirstTerminalPolledBy(slot - _roundTripSlots - _cellsSent), slot);
            }
        }
    }

    private long NextBusySlot() => _unreported.IsEmpty
        ? Math.Min(_controller.NextCellPermitSlot, _permitsUnderWay.Count > 0 ? _permitsUnderWay.Oldest.UseSlot : long.MaxValue)
        : _controller.Slot;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SendCell(int terminal, long slot)
    {
        int cell = _terminals[terminal].Take(_store.Cells, slot);
        int index = _output.Add(slot, _store.Cells[cell].Header, _store.Cells[cell].Connection);
        if (_ledger.TracksCells)
        {
            _output.SetHistory(index, _store.HistoryOf(cell) with { PolicedSlot = slot, ReleasedSlot = slot });
            _output.SetPayload(index, _store.PayloadOf(cell));
        }

        _store.Remove(cell);
        _cellsSent++;
        _controller.ReceiveCell(terminal);
        SendReport(terminal, slot);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SendRequestBlock(int firstTerminal, long slot)
    {
        uint polled = _unreported.Window(firstTerminal, PonController.TerminalsPerRequestBlock);
        for (; polled != 0; polled &= polled - 1)
        {
            SendReport(firstTerminal + BitOperations.TrailingZeroCount(polled), slot);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SendReport(int terminal, long slot)
    {
        TerminalStatistics statistics = _terminals[terminal].Statistics;
        if (_reportLoss.Loses(slot, terminal))
        {
            statistics.LostReports += _controller.NewCellsIn(terminal, statistics.Cells) > 0 ? 1 : 0;
            _unreported.Add(terminal);
        }
        else
        {
            _controller.ReceiveReport(terminal, statistics.Cells);
            _unreported.Remove(terminal);
        }
    }
}

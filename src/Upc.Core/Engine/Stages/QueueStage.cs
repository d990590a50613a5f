using System.Runtime.CompilerServices;
using Upc.Core.Buffering;
using Upc.Core.Cells;
using Upc.Core.Engine.Setup;
using Upc.Core.Engine.Table;
using Upc.Core.Memory;
using Upc.Core.Shaping;

namespace Upc.Core.Engine.Stages;

/// <summary>Spaces the cells that the policer let through, and releases them to the output port in time order.</summary>
internal sealed unsafe class QueueStage(ConnectionTable table, Ledger ledger, CellStore store, OutputPort port) : IStage
{
    private const int LookAhead = 16;

    private readonly AlignedTable<SpacerState> _spacers = new(table.RowCapacity);
    private readonly FrameGate[] _gates = new FrameGate[table.RowCapacity];
    private readonly TimingWheel _wheel = new(store);
    private readonly int[] _survivors = new int[CellRun.MaxLength + LookAhead];
    private bool _discardsFrames;

    public OutputPort Port => port;

    public long NextEventSlot => Math.Min(_wheel.NextSlot, port.NextDepartureSlot);

    public void Bind(int row, ConnectionPlan plan)
    {
        _spacers.Rows[row].Adopt(plan.Spacer);
        _gates[row].Mode = plan.Settings.FrameDiscard;
        _discardsFrames |= plan.Settings.FrameDiscard != FrameDiscard.None;
        port.Bind(row, plan.Settings);
    }

    public DelaySummary SpacerDelayOf(int row)
    {
        ref readonly SpacerState spacer = ref _spacers.Rows[row];
        return new DelaySummary(ledger.QueuedCellsOf(row), (ulong)spacer.TotalDelaySlots, spacer.LongestDelaySlots);
    }

    public void AdvanceTo(long slot) => port.Accept(_wheel.TakeDue(slot), slot);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accept(in CellRun run)
    {
        Space(run, ListSurvivors(run.Verdicts));
        if (ledger.TracksCells)
        {
            ReportDiscards(run);
        }

        AdvanceTo(run.Slots[^1]);
    }

    /// <summary>Lists the survivors without a branch, since which cells they are cannot be guessed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ListSurvivors(ReadOnlySpan<Verdict> verdicts)
    {
        int[] survivors = _survivors;
        int count = 0;
        for (int i = 0; i < verdicts.Length; i++)
        {
            survivors[count] = i;
            count += verdicts[i].Survives() ? 1 : 0;
        }

        return count;
    }

    /// <summary>Stores each cell under its release slot. They are filed afterwards, once their buckets are fetched.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Space(in CellRun run, int survivorCount)
    {
        ReadOnlySpan<int> spare = store.Spare(survivorCount);
        int unused = spare.Length;
        for (int n = 0; n < survivorCount; n++)
        {
            Cache.Prefetch(in _spacers.First[run.Rows[_survivors[n + LookAhead]]]);

            int i = _survivors[n];
            int row = run.Rows[i];
            Verdict gate = _discardsFrames ? _gates[row].Admit(run.Headers[i]) : Verdict.Pass;
            if (gate != Verdict.Pass || !_spacers.First[row].TrySchedule(run.Slots[i], out long releaseSlot))
            {
                Discard(run, i, gate == Verdict.Pass ? Verdict.DiscardSpacer : gate);
                continue;
            }

            int cell = spare[--unused];
            store.Cells[cell].Fill(releaseSlot, row, run.Headers[i], run.Verdicts[i]);
            _wheel.Expect(releaseSlot);
            run.Verdicts[i] = Verdict.Queued;
            if (ledger.TracksCells)
            {
                store.Remember(cell, run.Histories[i] with { ReleasedSlot = releaseSlot }, run.PayloadOf(i));
            }
        }

        store.Keep(spare.Length - unused);
        _wheel.AddBackwards(spare[unused..]);
    }

    private void Discard(in CellRun run, int i, Verdict verdict)
    {
        int row = run.Rows[i];
        run.Verdicts[i] = verdict;
        _gates[row].NoteLoss(run.Headers[i]);
        ledger.Count(row, Verdict.Queued, -1);
        ledger.Count(row, verdict);
    }

    private void ReportDiscards(in CellRun run)
    {
        for (int i = 0; i < run.Length; i++)
        {
            if (run.Verdicts[i].IsDiscard())
            {
                ledger.Report(run.Rows[i], run.Headers[i], run.Verdicts[i], run.Slots[i], run.Histories[i], run.PayloadOf(i));
            }
        }
    }
}

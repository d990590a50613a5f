using System.Runtime.CompilerServices;
using Upc.Core.Buffering;
using Upc.Core.Cells;
using Upc.Core.Contracts;
using Upc.Core.Engine.Setup;
using Upc.Core.Engine.Stages;
using Upc.Core.Engine.Table;
using Upc.Core.Pon;

namespace Upc.Core.Engine;

/// <summary>
/// The path of a cell: AAL-2, classification, PON access, policing, spacing and the output buffer. Its cost follows
/// the number of cells and not of slots, and it allocates only when it is configured.
/// </summary>
/// <remarks>It is not thread-safe, not even for reading statistics: call it from one thread at a time.</remarks>
public sealed class CellEngine
{
    private readonly SlotClock _clock = new();
    private readonly ConnectionTable _table;
    private readonly Ledger _ledger;
    private readonly CellStore _store;
    private readonly IStage _first;
    private readonly ClassifyStage _classifier;
    private readonly PonStage? _pon;
    private readonly PoliceStage _policer;
    private QueueStage? _queues;
    private EnginePlan _plan;

    /// <summary>Builds the tables and queues.</summary>
    /// <param name="configuration">What to do with the cells.</param>
    /// <param name="sink">Learns each cell's fate. Leave it out where counts and a batch's verdicts are enough.</param>
    /// <exception cref="ConfigurationException">The configuration cannot work.</exception>
    public CellEngine(EngineConfiguration configuration, ICellSink? sink = null)
    {
        _plan = new EnginePlan(configuration);
        _table = new ConnectionTable(configuration.HeaderFormat, _plan.TableCapacity, Bind);
        _store = new CellStore(sink is { NeedsPayloads: true });
        _ledger = new Ledger(_table, _store, configuration.CountsFrames, sink);

        _policer = new PoliceStage(_table, _ledger);
        _pon = _plan.Pon is { } pon ? new PonStage(pon, _table.RowCapacity, _ledger, _store, _policer) : null;
        _classifier = new ClassifyStage(_table, _ledger, (IStage?)_pon ?? _policer);
        _first = _plan.Aal2Channels.Any()
            ? new Aal2Stage(_plan.Aal2Channels, configuration.HeaderFormat, _classifier)
            : _classifier;
        Load();
    }

    /// <summary>The configuration in force.</summary>
    public EngineConfiguration Configuration => _plan.Configuration;

    /// <summary>The latest slot that the engine has reached.</summary>
    public long Slot => _clock.Slot;

    /// <summary>Advancing to a slot before this one would do nothing; null if nothing is waiting.</summary>
    public long? NextEventSlot => _first.NextEventSlot is < long.MaxValue and long slot ? slot : null;

    /// <summary>How many cells wait in terminals, spacers and the output buffer.</summary>
    public int QueuedCells => (_pon?.Network.WaitingCells ?? 0) + (_queues?.Count ?? 0);

    /// <summary>How many cells had a slot earlier than the one before, or beyond <see cref="Cell.MaxSlot"/>.</summary>
    public long AdjustedSlots => _clock.AdjustedSlots;

    /// <summary>How many headers were accepted after one wrong bit was corrected.</summary>
    public long CorrectedHeaders => _classifier.Receiver.CorrectedHeaders;

    /// <summary>How many cells were on new channels that the table had no room for.</summary>
    public long CellsBeyondTable => CountsOf(ConnectionTable.BeyondTableRow, 1).Cells;

    /// <summary>How many connections the table has: those listed, then the others in order of appearance.</summary>
    public int ConnectionCount => _table.RowsInUse - ConnectionTable.FirstRow;

    /// <summary>What the output buffer has done, if there is one.</summary>
    public BufferStatistics? Buffer => _queues?.Port.Statistics;

    /// <summary>What each PON terminal has done.</summary>
    public IReadOnlyList<TerminalStatistics> Terminals => _pon?.Network.Statistics ?? [];

    /// <summary>
    /// Runs a batch, and writes each cell's verdict into it. A cell that enters a queue is
    /// <see cref="Verdict.Queued"/> there, as is every entry when there is a PON or AAL-2; the sink learns the rest.
    /// </summary>
    public void Process(CellBatch batch)
    {
        for (int start = 0; start < batch.Count; start += CellRun.MaxLength)
        {
            var run = new CellRun(batch, start, Math.Min(CellRun.MaxLength, batch.Count - start));
            _clock.Follow(run.Slots);
            _first.Accept(run);
        }

        _first.AdvanceTo(Slot);
    }

    /// <summary>
    /// Lets time pass without cells, so that those waiting can leave. More may still arrive in this slot.
    /// </summary>
    public void AdvanceTo(long slot)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(slot, Cell.MaxSlot);
        Advance(slot);
    }

    /// <summary>Lets time pass until no cell is waiting.</summary>
    public void Drain()
    {
        while (NextEventSlot is long slot)
        {
            Advance(slot);
        }
    }

    /// <summary>
    /// Adds, changes and removes connections between two batches. No cell is lost, counts go on, and a connection
    /// keeps its buckets unless its contract changed. Like the constructor, it allocates.
    /// </summary>
    /// <exception cref="ConfigurationException">
    /// The configuration cannot work, or changes what only a new engine can. The old one then stays in force.
    /// </exception>
    public void Reconfigure(EngineConfiguration configuration)
    {
        var plan = new EnginePlan(configuration);
        plan.RequireSameStructureAs(_plan);
        _table.RequireRoomFor(plan);
        _plan = plan;
        Load();
    }

    /// <summary>
    /// Adds up all cells, idle ones under <see cref="Verdict.Idle"/>. It takes a look at every connection.
    /// </summary>
    public CellCounts GetTotals() => CountsOf(0, _table.RowsInUse);

    /// <summary>Takes a snapshot of the connection at an index below <see cref="ConnectionCount"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ConnectionStatistics GetConnection(int index)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)ConnectionCount, nameof(index));
        int row = ConnectionTable.FirstRow + index;
        (ConnectionId id, string? name, ConnectionPlan plan) = _table[row];
        FrameCounter frames = _ledger.FramesOf(row);
        return new ConnectionStatistics
        {
            Id = id,
            Name = name,
            Source = plan.Source,
            Settings = plan.Settings,
            Contract = plan.Contract,
            Counts = CountsOf(row, 1),
            FirstSlot = _policer.FirstSlotOf(row),
            LastSlot = _policer.LastSlotOf(row),
            FirstViolation = _policer.FirstViolationOf(row),
            SpacerDelay = _queues?.SpacerDelayOf(row) ?? default,
            WholeFrames = frames.Whole,
            DamagedFrames = frames.Damaged,
        };
    }

    private void Advance(long slot) => _first.AdvanceTo(_clock.AdvanceTo(slot));

    private CellCounts CountsOf(int firstRow, int rows)
    {
        _policer.SettleCounts(firstRow, rows);
        return _ledger.CountsOf(firstRow, rows);
    }

    private void Load()
    {
        if (_plan.HasQueues && _queues is null)
        {
            _ledger.ExpectQueues();
            var port = OutputPort.For(Configuration.Buffer, _table.RowCapacity, _ledger);
            _queues = new QueueStage(_table, _ledger, _store, port);
            _queues.AdvanceTo(Slot);
        }

        _queues?.Reserve(_plan.MostQueuedCells);
        int cellsInPassing = PonStage.MostCellsInPassing + QueueStage.MostCellsInPassing;
        _store.Reserve(_ledger.TracksCells ? _plan.MostQueuedCells + cellsInPassing : 0);
        _policer.Load(_plan, _queues);
        _table.Apply(_plan);
    }

    private void Bind(int row, ConnectionPlan plan, ConnectionPlan? previous)
    {
        _ledger.Bind(row);
        _pon?.Bind(row, _table[row].Id);
        _policer.Bind(row, plan, previous);
        _queues?.Bind(row, plan);
    }
}

using Upc.Core.Buffering;
using Upc.Core.Cells;
using Upc.Core.Contracts;
using Upc.Core.Engine;
using Upc.Core.Shaping;
using static Upc.Core.Cells.Verdict;

namespace Upc.Core.Tests.Engine;

public class ReconfigureTests
{
    private static readonly CellHeader A = new(1, 32), B = new(1, 33), C = new(1, 34);

    [Fact]
    public void OnlyAConnectionWhoseContractChangedStartsAfresh()
    {
        var engine = new CellEngine(Listing((A, Gcra(100)), (B, Gcra(100))));
        engine.Process([(0, A), (0, B)]);

        engine.Reconfigure(Listing((C, Gcra(100)), (B, Gcra(50)), (A, Gcra(100))));

        Assert.Equal([DiscardGcra, Pass, Pass], engine.Process([(1, A), (1, B), (1, C)]));
        Assert.Equal([DiscardGcra, Pass, Pass], engine.Process([(50, B), (51, B), (100, A)]));
        Assert.Equal([3, 4, 1], Enumerable.Range(0, 3).Select(index => engine.GetConnection(index).Counts.Cells));
    }

    [Fact]
    public void ARemovedConnectionBecomesUnknownAndKeepsItsCounts()
    {
        var engine = new CellEngine(Listing((A, Gcra(1)), (B, Gcra(1))));
        engine.Process(A, 0, 1, 2);

        engine.Reconfigure(Listing((B, Gcra(1))));

        Assert.Equal([DiscardUnknownVc], engine.Process(A, 3));
        Assert.Equal((3, 1), (engine.GetConnection(0).Counts.Passed, engine.GetConnection(0).Counts.Discarded));
    }

    [Fact]
    public void CellsInASpacerThatIsRemovedStillLeaveOnTimeAndInOrder()
    {
        var departures = new Departures();
        var engine = new CellEngine(Listing((A, new() { Spacer = new SpacerSettings(10, 100) })), departures);
        engine.Process(A, 0, 1, 2);

        engine.Reconfigure(Listing((A, new())));
        engine.Process(A, 3, 50);
        engine.Drain();

        Assert.Equal([(0, 0), (1, 10), (2, 20), (3, 30), (4, 50)], departures);
        Assert.Equal(5, engine.GetTotals().Passed);
    }

    [Fact]
    public void TheFirstSpacerCanComeWhileTheEngineRuns()
    {
        var departures = new Departures();
        var engine = new CellEngine(Listing((A, new())), departures);
        engine.Process(A, 1000, 1001);

        engine.Reconfigure(Listing((A, new() { Spacer = new SpacerSettings(10, 100) })));
        engine.Process(A, 1002, 1003);
        engine.Drain();

        Assert.Equal([(0, 1000), (1, 1001), (2, 1002), (3, 1012)], departures);
        Assert.Equal(4, engine.GetTotals().Passed);
    }

    [Fact]
    public void ARefusedChangeLeavesTheOldConfigurationInForce()
    {
        EngineConfiguration running = Listing((A, Gcra(100))) with { MaxConnections = 1 };
        var engine = new CellEngine(running);
        engine.Process(A, 0);

        AssertRefused("output buffer cannot change", running with { Buffer = new BufferSettings(8) });
        AssertRefused("room for 1 connections", Listing((B, Gcra(1))) with { MaxConnections = 1 });
        AssertRefused("interval must be above 0", Listing((A, Gcra(0))) with { MaxConnections = 1 });

        Assert.Same(running, engine.Configuration);
        Assert.Equal([DiscardGcra, Pass], engine.Process(A, 99, 100));

        void AssertRefused(string cause, EngineConfiguration change) =>
            Assert.Contains(cause, Assert.Throws<ConfigurationException>(() => engine.Reconfigure(change)).Message);
    }

    private static ConnectionSettings Gcra(long interval) => new() { Contract = new GcraContract(interval, 0) };

    private static EngineConfiguration Listing(params (CellHeader Header, ConnectionSettings Settings)[] all) => new()
    {
        Connections = [.. all.Select(c => new ConnectionEntry(new ConnectionId(1, c.Header.Vci), c.Settings))],
    };

    private sealed class Departures : List<(long Sequence, long Slot)>, ICellSink
    {
        public bool NeedsPayloads => false;

        public void Accept(in SettledCell cell, ReadOnlySpan<byte> payload) => Add((cell.Sequence, cell.DepartureSlot));
    }
}

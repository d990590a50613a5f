using Upc.Core.Cells;
using Upc.Core.Contracts;
using Upc.Core.Engine;
using static Upc.Core.Cells.Verdict;

namespace Upc.Core.Tests.Engine;

public class ConnectionTableTests
{
    private static readonly ConnectionSettings OneInTen = new() { Contract = new GcraContract(10, 0) };

    [Theory]
    [InlineData(null, 65_536)]
    [InlineData(1_100_000, 1_100_000)]
    public void EachChannelHasItsOwnStateUntilTheTableIsFull(int? configured, int capacity)
    {
        var engine = new CellEngine(new EngineConfiguration { Default = OneInTen, MaxConnections = configured });
        (long, CellHeader)[] oneEach = [.. Enumerable.Range(0, capacity + 3).Select(n => (0L, Scattered(n)))];

        Verdict[] first = engine.Process(oneEach);
        Verdict[] second = engine.Process(oneEach);

        Assert.Equal(capacity, first.AsSpan().IndexOfAnyExcept(Pass));
        Assert.Equal(capacity, second.AsSpan().IndexOfAnyExcept(DiscardGcra));
        Assert.Equal(capacity, engine.ConnectionCount);
        Assert.Equal((6, 6), (engine.CellsBeyondTable, engine.GetTotals()[DiscardTableFull]));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(64)]
    public void ARangeOfListedChannelsIsFoundBesideItsPathAndItsNeighbours(int firstVci)
    {
        ConnectionId[] ids = [new(1), .. Enumerable.Range(firstVci, 200).Select(vci => new ConnectionId(1, vci))];
        var engine = new CellEngine(new EngineConfiguration { Connections = [.. ids.Select(Unpoliced)] });

        // Channel n sends n + 1 cells, so a cell that went to the wrong row shows in the counts.
        engine.Process(
            from vci in Enumerable.Range(0, 300)
            from _ in Enumerable.Range(0, vci + 1)
            select (0L, new CellHeader(1, vci)));

        long[] expected = [.. Enumerable.Range(firstVci, 200).Select(vci => vci + 1L)];
        long[] counted = [.. ids.Select((_, index) => engine.GetConnection(index).Counts.Cells)];
        Assert.Equal([(300 * 301 / 2) - expected.Sum(), .. expected], counted);
    }

    [Fact]
    public void CountsAreExactWheneverTheyAreRead()
    {
        var engine = new CellEngine(new EngineConfiguration { Default = OneInTen });
        long sent = 0;
        foreach (int cells in (int[])[2, 1020, 2, 2, 1022, 1024, 1026, 70_000])
        {
            engine.Process(new CellHeader(1, 32), [.. Enumerable.Range(0, cells).Select(_ => 5 * sent++)]);

            CellCounts counts = engine.GetConnection(0).Counts;
            Assert.Equal((sent / 2, sent / 2), (counts.Passed, counts[DiscardGcra]));
            Assert.Equal((5, DiscardGcra), engine.GetConnection(0).FirstViolation);
        }
    }

    private static ConnectionEntry Unpoliced(ConnectionId id) => new(id, new ConnectionSettings());

    // An odd multiplier permutes the 24 bits of VPI and VCI, and only 0 maps to the idle channel.
    private static CellHeader Scattered(int n) => new((((uint)n + 1) * 2_654_435_761 & 0xFFFFFF) << 4);
}

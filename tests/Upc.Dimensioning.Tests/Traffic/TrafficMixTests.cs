using System.Buffers.Binary;
using Upc.Core.Cells;
using Upc.Core.Contracts;
using Upc.Core.Engine;
using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Traffic;

namespace Upc.Dimensioning.Tests.Traffic;

public class TrafficMixTests
{
    private static readonly CellHeader Header = new(0, 32);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(7)]
    [InlineData(100)]
    public void CellsComeInSlotOrderAndThenInTheOrderOfTheirSources(int sources)
    {
        var mix = new TrafficMix(
            Enumerable.Range(1, sources).Select(n => (new CellHeader(0, n), TrafficSource.ConstantRate(n + 2))),
            seed: 1);
        var batch = new CellBatch(10_000);
        mix.Fill(batch, lastSlot: 500);

        Assert.Equal(
            from slot in Enumerable.Range(0, 501)
            from n in Enumerable.Range(1, sources)
            where slot % (n + 2) == 0
            select ((long)slot, n),
            Enumerable.Range(0, batch.Count).Select(i => (batch.Slots[i], batch.Headers[i].Vci)));
    }

    [Fact]
    public void ASourceKeepsItsCellsWhenOthersOrAClpShareAreAdded()
    {
        TrafficSource source = TrafficSource.Poisson(0.1);
        CellBatch batch = Take(2000, (Header, source.WithClpShare(0.5)), (new CellHeader(0, 33), source));
        ILookup<int, long> slots = Enumerable.Range(0, 2000).ToLookup(i => batch.Headers[i].Vci, i => batch.Slots[i]);

        Assert.Equal(source.Slots(1).Take(500), slots[32].Take(500));
        Assert.NotEqual(slots[32].Take(500), slots[33].Take(500));
        Assert.NotEqual(source.Slots(1).Take(500), source.Slots(2).Take(500));
    }

    [Fact]
    public void TheClpShareIsMet()
    {
        CellBatch batch = Take(100_000, (Header, TrafficSource.Bernoulli(0.5).WithClpShare(0.3)));
        Relative.Equal(30_000, batch.Headers.ToArray().Count(header => header.Clp), 0.02);
    }

    [Fact]
    public void FramesHaveOneClpAndAValidTrailer()
    {
        TrafficSource source = TrafficSource.ConstantRate(2).InFrames(Distribution.Uniform(1, 4)).WithClpShare(0.5);
        CellBatch batch = Take(1000, (Header, source));
        HashSet<(int Cells, bool Clp)> kinds = [];
        List<byte> frame = [];
        for (int i = 0; i < batch.Count; i++)
        {
            Assert.True(frame.Count == 0 || batch.Headers[i].Clp == batch.Headers[i - 1].Clp);
            frame.AddRange(batch.Payload(i));
            if (batch.Headers[i].IsEndOfFrame)
            {
                ReadOnlySpan<byte> bytes = [.. frame];
                Assert.Equal(bytes.Length - 8, BinaryPrimitives.ReadUInt16BigEndian(bytes[^6..]));
                Assert.Equal(Aal5.Crc(bytes[..^4]), BinaryPrimitives.ReadUInt32BigEndian(bytes[^4..]));
                kinds.Add((bytes.Length / 48, batch.Headers[i].Clp));
                frame.Clear();
            }
        }

        Assert.Equal(8, kinds.Count);
    }

    [Fact]
    public void EighteenTalkersFillThePublished409CellsASecond()
    {
        const int Seconds = 100;
        (CellHeader, TrafficSource)[] talkers = [.. Enumerable.Repeat((Header, TrafficSource.Aal2Voice(Link.Oc3)), 18)];
        CellBatch batch = Take(18 * 50 * Seconds, talkers);

        Relative.Equal(Seconds * 18_720_000 / 53.0, batch.Slots[^1], 0.001);
        Relative.Equal(408.79, batch.PacketBytes.ToArray().Sum(bytes => bytes) / 47.0 / Seconds, 0.005);
        Assert.Equal(Enumerable.Range(8, 18), Enumerable.Range(0, 18).Select(i => (int)batch.Payload(i)[0]).Order());
    }

    [Theory]
    [InlineData(Conformance.Vbr1)]
    [InlineData(Conformance.Gfr2)]
    public void TheWorstCasePassesItsContractAndFailsASmallerBurstSize(Conformance conformance)
    {
        var contract = new TrafficContract(Link.Oc3.RateOf(new SlotSpan(17, 5))) { Mbs = 21 };
        CellRate sustained = Link.Oc3.RateOf(new SlotSpan(100, 7));
        contract = conformance == Conformance.Vbr1
            ? contract with { Scr = sustained }
            : contract with { Conformance = conformance, Mcr = sustained, Mfs = 1 };

        Assert.Equal(10_000, PassedUnder(contract));
        Assert.InRange(PassedUnder(contract with { Mbs = 20 }), 9000, 9999);

        long PassedUnder(Contract policed)
        {
            var engine = new CellEngine(new EngineConfiguration { Default = new() { Contract = policed } });
            new TrafficMix([(Header, TrafficSource.WorstCase(contract.Compile(Link.Oc3)))], seed: 1)
                .Feed(engine, 10_000, TestContext.Current.CancellationToken);
            return engine.GetTotals().Passed;
        }
    }

    private static CellBatch Take(int cells, params (CellHeader, TrafficSource)[] connections)
    {
        var batch = new CellBatch(cells);
        new TrafficMix(connections, seed: 1) { WritesPayloads = true }.Fill(batch);
        return batch;
    }
}

using Upc.Core.Contracts;

namespace Upc.Core.Tests.Contracts;

public class ContractTests
{
    private static readonly Link Thousand = new(CellRate.FromCellsPerSecond(1000));

    [Theory]
    [InlineData("t1", "192000/53")]
    [InlineData("E1", "240000/53")]
    [InlineData("e3", "80000")]
    [InlineData("ds3", "96000")]
    [InlineData("ds3-direct", "93945600/901")]
    [InlineData("atm25", "1600000/27")]
    [InlineData("STM-1", "18720000/53")]
    [InlineData("oc12", "74880000/53")]
    [InlineData("stm16", "299520000/53")]
    [InlineData("OC-192c", "1198080000/53")]
    [InlineData("oc768", "4792320000/53")]
    public void ALinkHasItsExactCellRate(string name, string cellsPerSecond)
    {
        Assert.True(Link.TryFind(name, out Link? link));
        Assert.Equal(Fraction.Parse(cellsPerSecond), link.Rate.CellsPerSecond);
    }

    [Fact]
    public void TheSecondBucketHoldsTheBurstToleranceAndTheCdvt()
    {
        // T = 10/3 and Ts = 25/2, so the tolerance is (5 - 1)(25/2 - 10/3) + 2 = 116/3.
        var contract = new TrafficContract(Cps(300)) { Cdvt = 2, Scr = Cps(80), Mbs = 5 };

        CompiledContract compiled = contract.Compile(Thousand);

        Assert.Equal(Conformance.Vbr1, compiled.Conformance);
        Assert.Equal(new BucketRegisters(splash: 10, leak: 3, limit: 6), compiled.Peak.Registers);
        Assert.Equal(new BucketRegisters(splash: 25, leak: 2, limit: 77), compiled.Sustained!.Registers);
    }

    [Fact]
    public void TheDefaultCdvtIs250MicrosecondsAndAtLeastASlot()
    {
        Assert.Equal(new SlotSpan(4680, 53), new TrafficContract(Cps(100)).Compile(Link.Oc3).Peak.Tolerance);
        Assert.Equal(1, new TrafficContract(Cps(100)).Compile(Thousand).Peak.Tolerance);
    }

    [Theory]
    [InlineData(null, 32)]
    [InlineData(0L, 1)]
    public void AMissingOrZeroMbsIsFilledIn(long? given, long used) =>
        Assert.Equal(used, new TrafficContract(Cps(100)) { Scr = Cps(100), Mbs = given }.Compile(Thousand).Mbs);

    [Fact]
    public void FractionBitsRoundTheIntervalDownAndTheToleranceUp()
    {
        var contract = new GcraContract(new SlotSpan(17, 5), new SlotSpan(4, 5));

        CompiledBucket bucket = contract.Compile(Thousand, fractionBits: 4).Peak;

        Assert.Equal(new BucketRegisters(splash: 54, leak: 16, limit: 13), bucket.Registers);
        Assert.Equal(new Fraction(1, 135), bucket.RateError);
    }

    [Fact]
    public void AnImpossibleContractIsRefusedWithItsCause()
    {
        var peak = new TrafficContract(Cps(100));

        AssertRefused("SCR is above the PCR", peak with { Scr = Cps(101) });
        AssertRefused("VBR.3 needs an SCR", peak with { Conformance = Conformance.Vbr3 });
        AssertRefused("CBR.1 has no SCR", peak with { Conformance = Conformance.Cbr1, Scr = Cps(50) });
        AssertRefused("MBS has no effect", peak with { Mbs = 10 });
        AssertRefused("cannot be negative", peak with { Cdvt = -1 });
        AssertRefused("too large for the registers", peak with { Scr = Cps(7), Mbs = long.MaxValue });
    }

    private static CellRate Cps(long cellsPerSecond) => CellRate.FromCellsPerSecond(cellsPerSecond);

    private static void AssertRefused(string cause, Contract contract) =>
        Assert.Contains(cause, Assert.Throws<ConfigurationException>(() => contract.Compile(Thousand)).Message);
}

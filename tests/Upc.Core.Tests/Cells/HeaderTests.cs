using Upc.Core.Cells;

namespace Upc.Core.Tests.Cells;

/// <summary>The layout is that of linux/atm.h; the HEC values are the commonly quoted ones and Wireshark's.</summary>
public class HeaderTests
{
    private static readonly CellHeader Sample = new(vpi: 8, vci: 35);

    [Fact]
    public void TheTopFourBitsAreGfcOnUniAndVpiOnNni()
    {
        var header = CellHeader.Read([0xA1, 0x23, 0x45, 0x6B]);

        Assert.Equal((0xA, 0x12, 0xA12), (header.Gfc, header.Vpi(HeaderFormat.Uni), header.Vpi(HeaderFormat.Nni)));
        Assert.Equal((0x3456, 5, true), (header.Vci, header.Pti, header.Clp));
    }

    [Fact]
    public void OnlyPtiOneAndThreeEndAFrame() =>
        Assert.Equal([1, 3], Enumerable.Range(0, 8).Where(pti => new CellHeader(8, 35, pti).IsEndOfFrame));

    [Theory]
    [InlineData(4096, 0, 0)]
    [InlineData(0, 65536, 0)]
    [InlineData(0, -1, 0)]
    [InlineData(0, 0, 8)]
    public void AFieldThatDoesNotFitIsRefused(int vpi, int vci, int pti) =>
        Assert.Throws<ArgumentOutOfRangeException>(() => new CellHeader(vpi, vci, pti));

    [Theory]
    [InlineData(0x00000000, 0x55)]
    [InlineData(0x00000001, 0x52)]
    [InlineData(0x00000050, 0xE2)]
    [InlineData(0x00000100, 0x40)]
    [InlineData(0x00000200, 0x7F)]
    [InlineData(0x00800230, 0xE4)]
    [InlineData(0x00800232, 0xEA)]
    [InlineData(0x00800231, 0xE3)]
    [InlineData(0x00A00670, 0x34)]
    public void TheHecIsTheKnownOne(uint word, byte hec) => Assert.Equal(hec, Hec.Of(new CellHeader(word)));

    [Fact]
    public void ATaggedCellIsWrittenWithItsNewHec()
    {
        byte[] cell = new byte[Cell.Bytes];
        byte[] payload = [.. Enumerable.Range(1, Cell.PayloadBytes).Select(i => (byte)i)];

        Cell.Write(cell, Sample.Tagged(), payload);

        Assert.Equal([0x00, 0x80, 0x02, 0x31, 0xE3, .. payload], cell);
    }

    [Fact]
    public void EverySingleWrongBitIsCorrectedAndEveryPairDetected()
    {
        for (int first = 0; first < 40; first++)
        {
            (CellHeader header, byte hec) = Damaged(1UL << first);
            Assert.True(Hec.TryCorrect(ref header, hec));
            Assert.Equal(Sample, header);

            for (int second = 0; second < first; second++)
            {
                (header, hec) = Damaged((1UL << first) | (1UL << second));
                Assert.False(Hec.TryCorrect(ref header, hec));
            }
        }
    }

    [Fact]
    public void AfterAnErrorNothingIsCorrectedUntilAGoodHeader()
    {
        var receiver = new HecReceiver();
        ulong[] errors = [0x100, 0x100, 0x100, 0, 0x100, 0, 0x300, 0x100];

        bool[] accepted = [.. errors.Select(Damaged).Select(cell => receiver.TryAccept(ref cell.Header, cell.Hec))];

        Assert.Equal([true, false, false, true, true, true, false, false], accepted);
        Assert.Equal(2, receiver.CorrectedHeaders);
    }

    private static (CellHeader Header, byte Hec) Damaged(ulong wrongBits) =>
        (new CellHeader(Sample.Word ^ (uint)(wrongBits >> 8)), (byte)(0xE4 ^ wrongBits));
}

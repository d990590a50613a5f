using Upc.Core.Cells;

namespace Upc.Core.Tests.Cells;

/// <summary>The check values are those catalogued for CRC-32/BZIP2, which AAL5 uses.</summary>
public class Aal5Tests
{
    [Fact]
    public void TheCrcOfTheCatalogueStringIsTheKnownOne() => Assert.Equal(0xFC891918, Aal5.Crc("123456789"u8));

    [Theory]
    [InlineData(0x00, 0, "00000028864D7F99")]
    [InlineData(0xFF, 0, "00000028C55E457A")]
    [InlineData(0x01, 1, "00000028BF671ED0")]
    public void AFrameOfOneCellGetsTheKnownTrailer(int firstByte, int step, string trailer)
    {
        byte[] frame = [.. Enumerable.Range(0, 96).Select(i => (byte)(firstByte + (i * step)))];

        Assert.Equal(48, Aal5.Seal(frame, dataBytes: 40));
        Assert.Equal(trailer, Convert.ToHexString(frame, 40, 8));
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(40, 1)]
    [InlineData(41, 2)]
    [InlineData(1508, 32)]
    [InlineData(65535, 1366)]
    public void TheTrailerMayCostACell(int dataBytes, int cells) => Assert.Equal(cells, Aal5.CellsFor(dataBytes));
}

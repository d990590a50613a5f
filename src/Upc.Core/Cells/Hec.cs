namespace Upc.Core.Cells;

/// <summary>Header error control: the CRC-8 in a cell's fifth byte.</summary>
public static class Hec
{
    private const int Polynomial = 0x07; // x^8 + x^2 + x + 1
    private const byte Coset = 0x55;

    // The CRC is linear, so each header byte has a table of its own and the four look-ups do not wait on each other.
    private static readonly byte[] RemainderByByte =
        [.. Enumerable.Range(0, 4 * 256).Select(i => Remainder((uint)(i % 256) << (8 * (i / 256))))];

    private static readonly uint[] HeaderErrorBySyndrome = TabulateHeaderErrors();

    /// <summary>The HEC that belongs to a header.</summary>
    public static byte Of(CellHeader header)
    {
        uint word = header.Word;
        byte[] table = RemainderByByte;
        return (byte)(table[(byte)word] ^ table[256 + (byte)(word >> 8)] ^ table[512 + (byte)(word >> 16)]
            ^ table[768 + (word >> 24)] ^ Coset);
    }

    /// <summary>Repairs at most one wrong bit among the 40 of header and HEC.</summary>
    /// <returns>False if more bits are wrong; the header is then left as it was.</returns>
    public static bool TryCorrect(ref CellHeader header, byte hec)
    {
        byte syndrome = (byte)(Of(header) ^ hec);
        uint error = HeaderErrorBySyndrome[syndrome];
        header = new CellHeader(header.Word ^ error);

        // A syndrome of one bit means that the wrong bit is in the HEC itself.
        return error != 0 || byte.PopCount(syndrome) <= 1;
    }

    private static byte Remainder(uint word)
    {
        for (int bit = 0; bit < 32; bit++)
        {
            word = (word << 1) ^ ((word >> 31) * (Polynomial << 24));
        }

        return (byte)(word >> 24);
    }

    private static uint[] TabulateHeaderErrors()
    {
        uint[] errors = new uint[256];
        for (int bit = 0; bit < 32; bit++)
        {
            errors[Remainder(1u << bit)] = 1u << bit;
        }

        return errors;
    }
}

namespace Upc.Core.Cells;

/// <summary>The layout of a cell on the wire: four header bytes, the HEC, and the payload.</summary>
public static class Cell
{
    /// <summary>The length of a whole cell.</summary>
    public const int Bytes = 53;

    /// <summary>The length of the header without its HEC, and so the offset of the HEC.</summary>
    public const int HeaderBytes = 4;

    /// <summary>The length of the payload.</summary>
    public const int PayloadBytes = 48;

    /// <summary>The bits of a whole cell, by which bit rates are counted unless stated otherwise.</summary>
    public const int Bits = Bytes * 8;

    /// <summary>The bits of the payload, by which some vendors count bit rates.</summary>
    public const int PayloadBits = PayloadBytes * 8;

    /// <summary>The last slot in which a cell may arrive. Slots count from 0.</summary>
    public const long MaxSlot = 1L << 62;

    /// <summary>Writes a whole cell with a correct HEC.</summary>
    public static void Write(Span<byte> cell, CellHeader header, ReadOnlySpan<byte> payload)
    {
        header.Write(cell);
        cell[HeaderBytes] = Hec.Of(header);
        payload[..PayloadBytes].CopyTo(cell[(HeaderBytes + 1)..]);
    }
}

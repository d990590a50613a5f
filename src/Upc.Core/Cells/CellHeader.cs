using System.Buffers.Binary;

namespace Upc.Core.Cells;

/// <summary>The first four bytes of a cell, as one big-endian word. The HEC is not part of it.</summary>
/// <param name="Word">GFC or high VPI in bits 31..28, VPI 27..20, VCI 19..4, PTI 3..1 and CLP 0.</param>
public readonly record struct CellHeader(uint Word)
{
    /// <summary>The largest VCI.</summary>
    public const int MaxVci = 0xFFFF;

    /// <summary>The largest VPI at a user-network interface.</summary>
    public const int MaxUniVpi = 0xFF;

    /// <summary>The largest VPI at a network-node interface.</summary>
    public const int MaxNniVpi = 0xFFF;

    private const int VciShift = 4;
    private const int VpiShift = 20;
    private const int GfcShift = 28;

    /// <summary>Builds a header. A VPI above 255 needs the NNI format to be read back.</summary>
    public CellHeader(int vpi, int vci, int pti = 0, bool clp = false)
        : this((uint)((vpi << VpiShift) | (vci << VciShift) | (pti << 1) | (clp ? 1 : 0)))
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)vpi, (uint)MaxNniVpi, nameof(vpi));
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)vci, (uint)MaxVci, nameof(vci));
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)pti, 7u, nameof(pti));
    }

    /// <summary>The header of the idle cell that fills an unused slot.</summary>
    public static CellHeader Idle => new(1);

    /// <summary>Generic flow control; only meaningful at a user-network interface.</summary>
    public int Gfc => (int)(Word >> GfcShift);

    /// <summary>The virtual channel identifier.</summary>
    public int Vci => (int)(Word >> VciShift) & MaxVci;

    /// <summary>The payload type: 0 to 3 user data, 4 and 5 OAM, 6 resource management.</summary>
    public int Pti => (int)(Word >> 1) & 7;

    /// <summary>Cell loss priority: set on cells that are to be dropped first.</summary>
    public bool Clp => (Word & 1) != 0;

    /// <summary>Whether the payload type is one of user data.</summary>
    public bool IsUserData => Pti < 4;

    /// <summary>Whether this is the last cell of an AAL5 frame: PTI 1 or 3, but not 5 or 7.</summary>
    public bool IsEndOfFrame => (Pti & 0b101) == 1;

    /// <summary>Whether this is an OAM or RM cell, of a channel (PTI 4 to 6) or of a path (VCI 3, 4 and 6).</summary>
    public bool IsManagement => Pti is 4 or 5 or 6 || Vci is 3 or 4 or 6;

    /// <summary>Reads the first four bytes.</summary>
    public static CellHeader Read(ReadOnlySpan<byte> bytes) => new(BinaryPrimitives.ReadUInt32BigEndian(bytes));

    /// <summary>Writes the first four bytes.</summary>
    public void Write(Span<byte> bytes) => BinaryPrimitives.WriteUInt32BigEndian(bytes, Word);

    /// <summary>The virtual path identifier. Nothing in a cell says which format it has.</summary>
    public int Vpi(HeaderFormat format) => (int)(Word >> VpiShift) & format.MaxVpi();

    /// <summary>The same header with CLP set.</summary>
    public CellHeader Tagged() => new(Word | 1);
}

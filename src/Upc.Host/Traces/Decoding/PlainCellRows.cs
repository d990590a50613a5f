using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using Upc.Core.Cells;
using Upc.Host.Traces.Records;

namespace Upc.Host.Traces.Decoding;

/// <summary>
/// The quick way through rows as programs write them: a slot and header fields, each of digits alone. It stops at any
/// other row, and leaves that to <see cref="TextDecoder"/>, which knows every form and every error message.
/// </summary>
internal sealed class PlainCellRows
{
    private const int WordBytes = sizeof(ulong);
    private const int MaxFieldBytes = (2 * WordBytes) + 1;

    private readonly Column[] _columns;
    private readonly uint _fixedHeader;

    private PlainCellRows(Column[] columns, uint fixedHeader) => (_columns, _fixedHeader) = (columns, fixedHeader);

    /// <summary>Null if the table has no slots, or has columns of another kind.</summary>
    public static PlainCellRows? For(TextSchema schema, HeaderFormat format)
    {
        List<Column> columns = [];
        foreach (ColumnRole role in schema.Roles)
        {
            Column? column = role switch
            {
                ColumnRole.Slot => new Column(Cell.MaxSlot, SlotUnit: 1),
                ColumnRole.Vpi => new Column((ulong)format.MaxVpi(), new CellHeader(vpi: 1, vci: 0).Word),
                ColumnRole.Vci => new Column(CellHeader.MaxVci, new CellHeader(vpi: 0, vci: 1).Word),
                ColumnRole.Pti => new Column(7, new CellHeader(0, 0, pti: 1).Word),
                ColumnRole.Clp => new Column(1, new CellHeader(0, 0, clp: true).Word),
                ColumnRole.Ignored or ColumnRole.Date => new Column(ulong.MaxValue),
                _ => null,
            };
            if (column is null)
            {
                return null;
            }

            bool isLast = columns.Count == schema.Roles.Count - 1;
            columns.Add(column.Value with { End = isLast ? (byte)'\n' : schema.Layout.Delimiter });
        }

        // Names from --columns may outnumber the fields of a table with one column, whose delimiter is the line end.
        bool endsOnce = columns.Count(column => column.End == '\n') == 1;
        uint fixedHeader = schema.Roles.Contains(ColumnRole.Vci) ? 0 : TraceRecord.DefaultHeader.Word;
        return endsOnce ? new PlainCellRows([.. columns], fixedHeader) : null;
    }

    /// <summary>Reads rows while they are plain and their slots are in order from <paramref name="latest"/>.</summary>
    public (int Rows, int Bytes) Read(ReadOnlySpan<byte> text, long latest, Span<long> slots, Span<CellHeader> headers)
    {
        int lastRowAt = text.Length - ((_columns.Length + 1) * MaxFieldBytes);
        (int rows, int rowAt) = (0, 0);
        for (; rows < slots.Length && rowAt <= lastRowAt; rows++)
        {
            (int at, ulong slot, uint header) = (rowAt, 0, _fixedHeader);
            foreach (ref readonly Column column in _columns.AsSpan())
            {
                (ulong value, int digits) = ReadNumber(text.Slice(at, MaxFieldBytes));
                at += digits;
                if (digits == 0 || value > column.Max
                    || (text[at] != column.End && !(column.End == '\n' && text[at++] == '\r' && text[at] == '\n')))
                {
                    return (rows, rowAt);
                }

                slot += value * column.SlotUnit;
                header += (uint)value * column.HeaderUnit;
                at++;
            }

            if ((long)slot < latest)
            {
                break;
            }

            slots[rows] = latest = (long)slot;
            headers[rows] = new CellHeader(header);
            rowAt = at;
        }

        return (rows, rowAt);
    }

    /// <summary>Reads up to 16 digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (ulong Value, int Digits) ReadNumber(ReadOnlySpan<byte> text)
    {
        ReadOnlySpan<uint> powersOfTen = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
        (ulong value, int digits) = ReadWord(text);
        if (digits < WordBytes)
        {
            return (value, digits);
        }

        (ulong rest, int more) = ReadWord(text[WordBytes..]);
        return ((value * powersOfTen[more]) + rest, digits + more);
    }

    /// <summary>Reads up to eight digits as one word, so that no branch depends on how many there are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (ulong Value, int Digits) ReadWord(ReadOnlySpan<byte> text)
    {
        const ulong EachByte = 0x0101_0101_0101_0101;
        ulong word = BinaryPrimitives.ReadUInt64LittleEndian(text) ^ ('0' * EachByte);
        ulong aboveNine = ((word + ((0x7F - 9) * EachByte)) | word) & (0x80 * EachByte);
        int digits = BitOperations.TrailingZeroCount(aboveNine) >> 3;

        // Shift out all but the digits (in two halves, as a shift by 64 does nothing); join them in 2s, 4s and 8.
        int halfShift = 4 * (WordBytes - digits);
        word = word << halfShift << halfShift;
        word = ((word * 10) + (word >> 8)) & 0x00FF_00FF_00FF_00FF;
        word = ((word * 100) + (word >> 16)) & 0x0000_FFFF_0000_FFFF;
        return ((uint)((word * 10_000) + (word >> 32)), digits);
    }

    /// <summary>Its largest value, what 1 in it adds to the header and to the slot, and the byte after it.</summary>
    private readonly record struct Column(ulong Max, uint HeaderUnit = 0, byte SlotUnit = 0, byte End = 0);
}

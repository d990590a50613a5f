using System.Runtime.CompilerServices;
using Upc.Core.Memory;

namespace Upc.Core.Buffering;

/// <summary>A first-in, first-out list of cells, linked through the store. The default value is empty.</summary>
internal unsafe struct CellList
{
    private int _last;

    public int First { get; private set; }

    public readonly bool IsEmpty => First == CellStore.None;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Append(StoredCell* cells, int cell)
    {
        cells[cell].Next = CellStore.None;
        Link(cells, cell, cell);
    }

    /// <summary>Moves all the cells of a list that is not empty to the end of this one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void TakeAllOf(StoredCell* cells, ref CellList other)
    {
        Cache.Prefetch(in cells[other.First]);
        Link(cells, other.First, other._last);
        other = default;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int TakeFirst(StoredCell* cells)
    {
        int cell = First;
        First = cells[cell].Next;
        return cell;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Link(StoredCell* cells, int first, int last)
    {
        int isEmpty = (First - 1) >> 31;
        cells[_last & ~isEmpty].Next = first;
        First |= first & isEmpty;
        _last = last;
    }
}

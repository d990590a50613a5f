using System.Runtime.CompilerServices;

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
        int isEmpty = (First - 1) >> 31;
        cells[_last & ~isEmpty].Next = cell;
        First |= cell & isEmpty;
        _last = cell;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int TakeFirst(StoredCell* cells)
    {
        int cell = First;
        First = cells[cell].Next;
        return cell;
    }
}

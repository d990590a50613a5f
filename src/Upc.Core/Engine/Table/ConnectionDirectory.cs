using System.Runtime.CompilerServices;
using Upc.Core.Cells;

namespace Upc.Core.Engine.Table;

/// <summary>
/// Finds a cell's row in the connection table with two look-ups and no branch, whatever the identifiers are. A hash
/// table would be smaller, but its collisions cost more than the policing itself.
/// </summary>
/// <remarks>
/// VPI and VCI together are split into a page and a place on it. All the pages of a path start as one shared page,
/// of zeros or of the path's own row, and a page is copied when one of its channels gets a row.
/// </remarks>
internal sealed class ConnectionDirectory
{
    /// <summary>The row of a channel that has none yet.</summary>
    public const int Unmapped = 0;

    private const int PageBits = 6;
    private const int PageLength = 1 << PageBits;
    private const int PagesPerPath = (CellHeader.MaxVci + 1) / PageLength;

    private readonly int[] _pageStarts;
    private readonly int[] _sharedPageStarts;
    private readonly int[] _rows;
    private int _rowsInUse;

    public ConnectionDirectory(HeaderFormat format, int capacity)
    {
        int paths = format.MaxVpi() + 1;
        _pageStarts = new int[paths * PagesPerPath];
        _sharedPageStarts = new int[paths];

        // Two more pages: the zeros, and the one with the idle cells' channel.
        int pages = Math.Min(capacity, _pageStarts.Length + paths) + 2;
        _rows = GC.AllocateUninitializedArray<int>(pages * PageLength);
        NewPage(Unmapped);
    }

    public void Clear()
    {
        // A new directory is clear already, and clearing it would touch memory that may never be needed.
        if (_rowsInUse > PageLength)
        {
            Array.Clear(_pageStarts);
            Array.Clear(_sharedPageStarts);
            _rowsInUse = PageLength;
        }
    }

    /// <summary>Maps a channel or a path. Map a path before any of its channels.</summary>
    public void Map(ConnectionId id, int row)
    {
        if (id.Vci is not int vci)
        {
            _sharedPageStarts[id.Vpi] = NewPage(row);
            _pageStarts.AsSpan(id.Vpi * PagesPerPath, PagesPerPath).Fill(_sharedPageStarts[id.Vpi]);
            return;
        }

        ref int pageStart = ref _pageStarts[(id.Vpi * PagesPerPath) + (vci >> PageBits)];
        if (pageStart == _sharedPageStarts[id.Vpi])
        {
            pageStart = NewPage(_rows[pageStart]);
        }

        _rows[pageStart + (vci % PageLength)] = row;
    }

    public int Find(CellHeader header) => Find(_pageStarts, _rows, header);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FindAll(ReadOnlySpan<CellHeader> headers, Span<int> found)
    {
        int[] pageStarts = _pageStarts;
        int[] rows = _rows;
        found = found[..headers.Length];
        for (int i = 0; i < headers.Length; i++)
        {
            found[i] = Find(pageStarts, rows, headers[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Find(int[] pageStarts, int[] rows, CellHeader header)
    {
        // The number of pages is a power of two, so masking by it also drops a UNI header's GFC.
        int channel = (int)(header.Word >> 4);
        return rows[pageStarts[(channel >> PageBits) & (pageStarts.Length - 1)] + (channel & (PageLength - 1))];
    }

    private int NewPage(int row)
    {
        _rows.AsSpan(_rowsInUse, PageLength).Fill(row);
        _rowsInUse += PageLength;
        return _rowsInUse - PageLength;
    }
}

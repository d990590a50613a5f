using Upc.Core.Cells;

namespace Upc.Dimensioning.Traffic.Streams;

/// <summary>Keeps the cells that have one value of CLP, and clears it.</summary>
internal sealed class SelectedStream(CellStream source, bool clp) : CellStream
{
    public override SourceCell Next()
    {
        SourceCell cell;
        do
        {
            cell = source.Next();
        }
        while (cell.Clp != clp && cell.Slot <= Cell.MaxSlot);

        return cell with { Clp = false };
    }
}

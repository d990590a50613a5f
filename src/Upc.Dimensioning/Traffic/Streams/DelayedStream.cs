namespace Upc.Dimensioning.Traffic.Streams;

/// <summary>Shifts every cell by the same number of slots.</summary>
internal sealed class DelayedStream(CellStream source, long delaySlots) : CellStream
{
    public override SourceCell Next()
    {
        SourceCell cell = source.Next();
        return cell with { Slot = long.CreateSaturating((ulong)cell.Slot + (ulong)delaySlots) };
    }
}

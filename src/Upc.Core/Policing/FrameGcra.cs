using Upc.Core.Cells;
using Upc.Core.Contracts;

namespace Upc.Core.Policing;

/// <summary>
/// The simple frame-based GCRA of GFR. A frame earns the guarantee if its first cell has CLP 0 and conforms. Every
/// cell of such a frame is then charged without a further test; the cells of other frames are not charged.
/// </summary>
/// <param name="interval">The distance between cells at the minimum cell rate.</param>
/// <param name="tolerance">The burst tolerance plus the CDVT.</param>
public sealed class FrameGcra(SlotSpan interval, SlotSpan tolerance)
{
    private FrameMeter _meter = new(BucketRegisters.For(interval, tolerance), maxFrameCells: int.MaxValue);

    /// <summary>Meters the next user cell of one channel. Slots must not decrease.</summary>
    /// <returns>Whether the cell's frame has earned the guarantee.</returns>
    public bool IsGuaranteed(long slot, CellHeader header)
    {
        _meter.Inspect(slot, header);
        return _meter.ChargeIfGuaranteed(slot);
    }
}

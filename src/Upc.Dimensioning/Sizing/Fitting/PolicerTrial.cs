using Upc.Core.Contracts;

namespace Upc.Dimensioning.Sizing.Fitting;

/// <summary>
/// Counts what one candidate contract loses. It also finds the range of limits, for the last of its buckets, over
/// which every verdict would stay the same; a search can then step over that whole range.
/// </summary>
/// <param name="peak">The first bucket.</param>
/// <param name="sustained">The second bucket, if there is one.</param>
/// <param name="tags">Whether a cell that fails the second bucket goes on, and so charges the first.</param>
internal sealed class PolicerTrial(BucketRegisters peak, BucketRegisters? sustained, bool tags) : Probe
{
    private readonly long _peakLimit = peak.Limit;
    private readonly long _lastLimit = (sustained ?? peak).Limit;
    private readonly bool _isDual = sustained is not null;
    private Bucket _peak = new(peak);
    private Bucket _last = new(sustained ?? peak);

    public long LostCells { get; private set; }

    public long HighestPassedLevel { get; private set; }

    public long LowestRefusedLevel { get; private set; } = long.MaxValue;

    public override void Observe(long gapSlots, bool isSpared)
    {
        _last.Drain(gapSlots);
        if (!_isDual)
        {
            TryPassLast();
            return;
        }

        _peak.Drain(gapSlots);
        if (_peak.Level > _peakLimit)
        {
            LostCells++;
        }
        else if (isSpared || TryPassLast() || tags)
        {
            _peak.Charge();
        }
    }

    private bool TryPassLast()
    {
        if (_last.Level > _lastLimit)
        {
            LostCells++;
            LowestRefusedLevel = Math.Min(LowestRefusedLevel, _last.Level);
            return false;
        }

        HighestPassedLevel = Math.Max(HighestPassedLevel, _last.Level);
        _last.Charge();
        return true;
    }
}

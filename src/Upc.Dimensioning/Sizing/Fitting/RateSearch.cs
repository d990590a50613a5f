using System.Numerics;
using Upc.Core.Contracts;

namespace Upc.Dimensioning.Sizing.Fitting;

/// <summary>
/// Finds the least rate of three digits that loses nothing with a given tolerance, by Dinkelbach's iteration: each
/// pass raises the rate to what the worst run of cells needs. That is never too high, and takes few passes.
/// </summary>
internal sealed class RateSearch : PassSearch
{
    private readonly Link _link;
    private readonly SlotSpan _tolerance;
    private readonly CellRate _most;
    private readonly bool _isSecond;

    public RateSearch(Link link, SlotSpan tolerance, CellRate least, CellRate most, bool isSecond)
    {
        (_link, _tolerance, _most, _isSecond) = (link, tolerance, most, isSecond);
        Try(least);
    }

    public CellRate Rate { get; private set; }

    /// <summary>Rounds up to three significant digits, and to at least one whole cell a second.</summary>
    public static CellRate RoundUp(Fraction cellsPerSecond)
    {
        (BigInteger digits, BigInteger unit) = (BigInteger.Max(cellsPerSecond.Ceiling(), 1), 1);
        while (digits > 1000)
        {
            (digits, unit) = ((digits + 9) / 10, unit * 10);
        }

        return CellRate.FromCellsPerSecond(digits * unit);
    }

    protected override void Advance()
    {
        SlotSpan? needed = ((ToleranceGauge)Probes[0]).IntervalFor(_tolerance);
        Probes = [];
        if (needed is { } interval)
        {
            Try(_link.RateOf(interval));
        }
    }

    private void Try(CellRate needed)
    {
        Rate = RoundUp(needed.CellsPerSecond);
        if (Rate.CellsPerSecond < _most.CellsPerSecond)
        {
            Probes = [new ToleranceGauge(_link.IntervalOf(Rate), _isSecond)];
        }
        else
        {
            Rate = _most;
        }
    }
}

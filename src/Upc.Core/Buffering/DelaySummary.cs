using System.Runtime.CompilerServices;
using Upc.Core.Contracts;

namespace Upc.Core.Buffering;

/// <summary>The number, mean and maximum of some delays.</summary>
public record struct DelaySummary
{
    private UInt128 _totalSlots;

    internal DelaySummary(long cells, ulong totalSlots, long maxSlots) =>
        (Cells, _totalSlots, MaxSlots) = (cells, totalSlots, maxSlots);

    /// <summary>How many cells were measured.</summary>
    public long Cells { get; private set; }

    /// <summary>The longest delay.</summary>
    public long MaxSlots { get; private set; }

    /// <summary>The mean delay, or 0 with no cells.</summary>
    public readonly Fraction MeanSlots => new(_totalSlots, Math.Max(Cells, 1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void Record(long delaySlots, long cells)
    {
        Cells += cells;
        _totalSlots += (ulong)delaySlots;
        if (delaySlots > MaxSlots)
        {
            MaxSlots = delaySlots;
        }
    }
}

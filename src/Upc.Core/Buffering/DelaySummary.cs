using System.Runtime.CompilerServices;
using Upc.Core.Contracts;

namespace Upc.Core.Buffering;

/// <summary>The number, mean and maximum of some delays.</summary>
public record struct DelaySummary
{
    private ulong _totalSlots;
    private ulong _totalCarries;

    internal DelaySummary(long cells, ulong totalSlots, long maxSlots) =>
        (Cells, _totalSlots, MaxSlots) = (cells, totalSlots, maxSlots);

    /// <summary>How many cells were measured.</summary>
    public long Cells { get; private set; }

    /// <summary>The longest delay.</summary>
    public long MaxSlots { get; private set; }

    /// <summary>The mean delay, or 0 with no cells.</summary>
    public readonly Fraction MeanSlots => new(new UInt128(_totalCarries, _totalSlots), Math.Max(Cells, 1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void Record(long delaySlots, long cells)
    {
        Cells += cells;
        if ((_totalSlots += (ulong)delaySlots) < (ulong)delaySlots)
        {
            _totalCarries++;
        }

        if (delaySlots > MaxSlots)
        {
            MaxSlots = delaySlots;
        }
    }
}

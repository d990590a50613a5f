using System.Numerics;
using System.Runtime.CompilerServices;
using Upc.Core.Contracts;

namespace Upc.Core.Buffering;

/// <summary>
/// The delays of the cells that a buffer sent, in slots. All figures are exact, except that quantiles above 8,192
/// slots are rounded up by at most 1 part in 256. With no cells, all are 0. Reading may allocate; recording does not.
/// </summary>
public sealed class DelayHistogram
{
    private const int ExactBits = 13;
    private const int ExactBins = 1 << ExactBits;
    private const int MantissaBits = 8;

    private readonly long[] _cells = new long[ExactBins + ((63 - ExactBits) << MantissaBits)];

    // What the coarse bins cannot tell.
    private UInt128 _longDelaySum;
    private UInt128 _longDelaySquares;
    private long _shortestLongDelay = long.MaxValue;
    private long _longestLongDelay;

    internal DelayHistogram()
    {
    }

    /// <summary>How many cells were recorded.</summary>
    public long Count => _cells.Sum();

    /// <summary>The shortest delay.</summary>
    public long MinSlots => _cells.AsSpan().IndexOfAnyExcept(0) is < ExactBins and int bin
        ? Math.Max(bin, 0)
        : _shortestLongDelay;

    /// <summary>The longest delay.</summary>
    public long MaxSlots => Math.Max(_longestLongDelay, _cells.AsSpan(..ExactBins).LastIndexOfAnyExcept(0));

    /// <summary>The peak-to-peak delay variation: the longest delay less the shortest.</summary>
    public long PeakToPeakSlots => MaxSlots - MinSlots;

    /// <summary>The mean delay.</summary>
    public Fraction MeanSlots => new(TotalSlots, Math.Max(Count, 1));

    /// <summary>The variance of the delay, in slots squared.</summary>
    public Fraction Variance =>
        new Fraction(SumOfExactBins(power: 2) + _longDelaySquares, Math.Max(Count, 1)) - (MeanSlots * MeanSlots);

    internal BigInteger TotalSlots => SumOfExactBins(power: 1) + _longDelaySum;

    /// <summary>The least delay that at least this share of the cells did not exceed.</summary>
    public long QuantileSlots(Fraction share)
    {
        long wanted = (long)BigInteger.Max((share * Count).Ceiling(), 1);
        for (int bin = 0; bin < _cells.Length; bin++)
        {
            if ((wanted -= _cells[bin]) <= 0)
            {
                return Math.Min(LongestIn(bin), MaxSlots);
            }
        }

        return MaxSlots;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void Record(long delaySlots) => _cells[delaySlots < ExactBins ? delaySlots : RecordLong(delaySlots)]++;

    private static long LongestIn(int bin)
    {
        if (bin < ExactBins)
        {
            return bin;
        }

        (int octave, int mantissa) = Math.DivRem(bin - ExactBins, 1 << MantissaBits);
        return (((1L << MantissaBits) + mantissa + 1) << (octave + ExactBits - MantissaBits)) - 1;
    }

    private int RecordLong(long delaySlots)
    {
        _longDelaySum += (ulong)delaySlots;
        _longDelaySquares += (UInt128)delaySlots * (ulong)delaySlots;
        _shortestLongDelay = Math.Min(_shortestLongDelay, delaySlots);
        _longestLongDelay = Math.Max(_longestLongDelay, delaySlots);
        int exponent = BitOperations.Log2((ulong)delaySlots);
        int mantissa = (int)(delaySlots >> (exponent - MantissaBits)) - (1 << MantissaBits);
        return ExactBins + ((exponent - ExactBits) << MantissaBits) + mantissa;
    }

    private BigInteger SumOfExactBins(int power)
    {
        Int128 sum = 0;
        for (long delay = 0; delay < ExactBins; delay++)
        {
            sum += (Int128)_cells[delay] * (power == 1 ? delay : delay * delay);
        }

        return sum;
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using Upc.Core.Contracts;

namespace Upc.Host.Traces.Timing;

/// <summary>
/// Evaluates round-half-up(slope x + intercept) exactly with three multiplications, for x in a window that starts at
/// an anchor. It turns timestamps into slots and slots into timestamps.
/// </summary>
/// <remarks>
/// The slope and the value at the anchor are kept with 128 binary places, rounded up, so d steps from the anchor the
/// sum is high by less than (d + 1) / 2^128. The true value is a multiple of 1/q, where q is the common denominator of
/// the two. The floor is therefore right while d + 1 is at most 2^128 / q, and the window ends no later than that.
/// </remarks>
internal readonly struct ExactScale
{
    private readonly ulong _slopeWhole;
    private readonly ulong _slopeHigh;
    private readonly ulong _slopeLow;
    private readonly ulong _startWhole;
    private readonly ulong _startHigh;
    private readonly ulong _startLow;

    private ExactScale(Fraction slope, Fraction start, Int128 anchor, ulong maxValue)
    {
        (_slopeWhole, _slopeHigh, _slopeLow) = ToFixedPoint(slope);
        (_startWhole, _startHigh, _startLow) = ToFixedPoint(start);
        BigInteger denominator = slope.Denominator * start.Denominator
            / BigInteger.GreatestCommonDivisor(slope.Denominator, start.Denominator);
        BigInteger exactSteps = (BigInteger.One << 128) / denominator;
        BigInteger stepsInRange = (((BigInteger)maxValue + 1 - start) / slope).Ceiling();
        Anchor = anchor;
        Window = (ulong)BigInteger.Min(BigInteger.Min(exactSteps, stepsInRange), ulong.MaxValue);
        AtAnchor = (ulong)start.Floor();
    }

    public Int128 Anchor { get; }

    /// <summary>How many steps from the anchor <see cref="At"/> serves; 0 in the default value.</summary>
    public ulong Window { get; }

    public ulong AtAnchor { get; }

    /// <summary>Fails if the value at <paramref name="anchor"/> is not within 0 to <paramref name="maxValue"/>.</summary>
    public static bool TryCreate(Fraction slope, Fraction intercept, Int128 anchor, ulong maxValue, out ExactScale scale)
    {
        Fraction start = (slope * (BigInteger)anchor) + intercept + new Fraction(1, 2);
        bool inRange = start >= 0 && start.Floor() <= maxValue;
        scale = inRange ? new ExactScale(slope, start, anchor, maxValue) : default;
        return inRange;
    }

    /// <summary>Fails outside the window; a scale anchored at <paramref name="x"/> is then needed.</summary>
    public bool TryMap(Int128 x, out ulong value)
    {
        var steps = (UInt128)(x - Anchor);
        value = At((ulong)steps);
        return steps < Window;
    }

    /// <summary>The value at fewer than <see cref="Window"/> steps from the anchor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong At(ulong steps)
    {
        UInt128 low = Math.BigMul(steps, _slopeLow) + _startLow;
        UInt128 high = Math.BigMul(steps, _slopeHigh) + _startHigh + (ulong)(low >> 64);
        return (steps * _slopeWhole) + _startWhole + (ulong)(high >> 64);
    }

    // A whole part that overflows is harmless: the window then holds the anchor alone.
    private static (ulong Whole, ulong High, ulong Low) ToFixedPoint(Fraction value)
    {
        BigInteger bits = (value * (BigInteger.One << 128)).Ceiling();
        return (ulong.CreateTruncating(bits >> 128), ulong.CreateTruncating(bits >> 64), ulong.CreateTruncating(bits));
    }
}

using System.Numerics;
using Upc.Core.Cells;
using Upc.Core.Contracts;
using static Upc.Dimensioning.DimensioningException;

namespace Upc.Dimensioning.Models.Policers;

/// <summary>
/// The worst case for a leaky bucket that polices a periodic source. Cell k is sent in slot ceil(k × period) and then
/// delayed by up to a jitter bound, in order and never sharing a slot.
/// </summary>
public static class JitteredBucket
{
    /// <summary>The least limit with which no cell is ever discarded. It is exact for every period and leak.</summary>
    /// <exception cref="DimensioningException">The bucket leaks more slowly than the source fills it.</exception>
    public static long LeastLimit(SlotSpan period, long jitterSlots, long splash, long leak)
    {
        Check(period, splash, leak);
        ThrowUnless(jitterSlots >= 0, $"a jitter bound cannot be negative, and {jitterSlots} is.");
        BigInteger limit = HighestLevel(period, jitterSlots, splash, leak);
        return limit + splash + leak <= BucketRegisters.MaxSum
            ? (long)limit
            : throw TooLarge($"the limit, {limit}, does not fit the 63-bit registers. Use a smaller splash and leak.");
    }

    /// <summary>
    /// The greatest jitter bound under which a bucket never discards, or null if any jitter is harmless.
    /// </summary>
    /// <exception cref="DimensioningException">The bucket discards even with no jitter.</exception>
    public static long? GreatestJitter(SlotSpan period, BucketRegisters bucket)
    {
        long least = LeastLimit(period, 0, bucket.Splash, bucket.Leak);
        if (least > bucket.Limit)
        {
            throw Unreachable(
                $"a limit of {bucket.Limit} discards cells even with no jitter. It must be at least {least}.");
        }

        long safe = 0;
        for (long step = 1L << 62; step > 0; step /= 2)
        {
            safe += HighestLevel(period, safe + step, bucket.Splash, bucket.Leak) <= bucket.Limit ? step : 0;
        }

        return safe == long.MaxValue ? null : safe;
    }

    /// <summary>
    /// The arrival slots of the stream that fills any bucket highest: one late cell, then all as early as they can be.
    /// It ends once the highest level has been met.
    /// </summary>
    public static IEnumerable<long> WorstArrivals(SlotSpan period, long jitterSlots)
    {
        ThrowUnless(
            period.Slots >= 1 && jitterSlots >= 0, "a period must be at least 1 slot, and a jitter at least 0.");
        (BigInteger slots, BigInteger cells) = (period.Slots.Numerator, period.Slots.Denominator);
        BigInteger last = LastOfBurst(period, jitterSlots) + cells;
        if (last * slots / cells > Cell.MaxSlot)
        {
            throw TooLarge("the worst case lasts over 2^62 slots. Use a shorter jitter or a rounder period.");
        }

        for (long cell = 0; cell <= last; cell++)
        {
            yield return Math.Max(cell, (long)(cell * slots / cells) - jitterSlots);
        }
    }

    private static void Check(SlotSpan period, long splash, long leak)
    {
        ThrowUnless(period.Slots >= 1, $"a period must be at least 1 slot, not {period}.");
        ThrowUnless(splash > 0 && leak > 0, "a bucket's splash and leak must be at least 1.");
        if (new Fraction(splash, leak) > period.Slots)
        {
            throw Overloaded(
                $"the bucket leaks more slowly than the source fills it, so no limit is enough. With a splash of " +
                $"{splash} the leak must be at least {(splash / period.Slots).Ceiling()}.");
        }
    }

    /// <summary>The last cell that can arrive back to back with the first.</summary>
    private static BigInteger LastOfBurst(SlotSpan period, long jitterSlots) =>
        period.Slots == 1 ? 0 : (((Fraction)jitterSlots + 1) / (period.Slots - 1)).Ceiling() - 1;

    /// <summary>
    /// Cell n meets the level n × splash - leak × max(n, floor(n × period) - jitter). That rises through the burst,
    /// and after it can only fall from one repeat of the source's pattern to the next.
    /// </summary>
    private static BigInteger HighestLevel(SlotSpan period, long jitterSlots, long splash, long leak)
    {
        if (leak >= splash)
        {
            return 0;
        }

        (BigInteger slots, BigInteger cells) = (period.Slots.Numerator, period.Slots.Denominator);
        BigInteger next = LastOfBurst(period, jitterSlots) + 1;
        BigInteger afterBurst = (next * splash) + ((BigInteger)leak * jitterSlots)
            + Highest(cells - 1, splash, -leak, slots, next * slots, cells);
        return BigInteger.Max((next - 1) * (splash - leak), afterBurst);
    }

    /// <summary>
    /// The greatest a n + b floor((c n + d) / m) for n from 0 to <paramref name="last"/>. Only the ends of the runs on
    /// which the floor is constant can win, and they form the same problem with c and m swapped, as in Euclid's
    /// algorithm.
    /// </summary>
    private static BigInteger Highest(
        BigInteger last, BigInteger a, BigInteger b, BigInteger c, BigInteger d, BigInteger m)
    {
        BigInteger constant = b * (d / m);
        (a, c, d) = (a + (b * (c / m)), c % m, d % m);
        BigInteger runs = ((c * last) + d) / m;
        return constant + (runs == 0 ? BigInteger.Max(0, a * last)
            : a >= 0 ? BigInteger.Max((a * last) + (b * runs), Highest(runs - 1, b, a, m, m - d - 1, c))
            : BigInteger.Max(0, b + Highest(runs - 1, b, a, m, m - d + c - 1, c)));
    }
}

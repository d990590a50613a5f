using System.Runtime.CompilerServices;
using Upc.Core.Memory;

namespace Upc.Core.Contracts;

/// <summary>
/// A fractional interval that is stepped off in whole slots, carrying the rounding so that none is lost.
/// </summary>
internal readonly record struct SplitInterval
{
    /// <summary>The longest interval or delay. It leaves room to add many of them to any slot.</summary>
    public const long MaxSlots = 1L << 40;

    private readonly long _slotsRoundedUp;
    private readonly long _roundingTicks;
    private readonly long _ticksPerSlot;

    public SplitInterval(SlotSpan interval)
    {
        Fraction slots = interval.Slots;
        ConfigurationException.ThrowUnless(
            Fits(interval),
            "the interval is too long or too finely divided for the registers. Use a rounder one, up to 2^40 slots.");
        _slotsRoundedUp = (long)slots.Ceiling();
        _ticksPerSlot = (long)slots.Denominator;
        _roundingTicks = (long)((slots.Ceiling() * slots.Denominator) - slots.Numerator);
    }

    public static bool Fits(SlotSpan interval) => interval.Slots <= MaxSlots && interval.Slots.Denominator <= 1L << 62;

    /// <summary>Moves a time on by one interval, where the time is a whole slot less some ticks of slack.</summary>
    /// <returns>How many slots later the new time falls, both times rounded up.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Step(ref long slackTicks)
    {
        long slack = slackTicks + _roundingTicks;
        long carry = ~Mask.IfNegative(slack - _ticksPerSlot);
        slackTicks = slack - (_ticksPerSlot & carry);
        return _slotsRoundedUp + carry;
    }
}

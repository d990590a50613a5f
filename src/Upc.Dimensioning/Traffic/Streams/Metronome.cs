using Upc.Core.Contracts;

namespace Upc.Dimensioning.Traffic.Streams;

/// <summary>Steps off a fractional period exactly: after k steps it has moved ceil(k × period) slots.</summary>
internal struct Metronome(SlotSpan period)
{
    private readonly long _slotsRoundedUp = (long)period.Slots.Ceiling();
    private readonly long _ticksPerSlot = (long)period.Slots.Denominator;
    private readonly long _roundingTicks = (long)(period.Slots.Ceiling() - period.Slots).Numerator;
    private long _slackTicks;

    /// <summary>The slots until the next beat.</summary>
    public long Step()
    {
        _slackTicks += _roundingTicks;
        long carry = _slackTicks >= _ticksPerSlot ? 1 : 0;
        _slackTicks -= carry * _ticksPerSlot;
        return _slotsRoundedUp - carry;
    }
}

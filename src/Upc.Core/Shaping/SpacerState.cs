using System.Runtime.CompilerServices;
using Upc.Core.Contracts;
using Upc.Core.Memory;

namespace Upc.Core.Shaping;

/// <summary>One connection's spacer, registers and all, in one cache line.</summary>
internal struct SpacerState(SplitInterval interval, long maxDelaySlots)
{
    private SplitInterval _interval = interval;
    private long _maxDelaySlots = maxDelaySlots;

    // The next cell is due this many ticks before this slot.
    private long _dueSlot;
    private long _slackTicks;

    /// <summary>
    /// For a connection without a spacer: it holds a cell only behind those that an earlier one held.
    /// </summary>
    public static SpacerState PassThrough { get; } = new(new SplitInterval(0), long.MaxValue);

    public long TotalDelaySlots { get; private set; }

    public long LongestDelaySlots { get; private set; }

    /// <summary>
    /// Takes over another spacer's registers and keeps its own place in time, and so the order of cells.
    /// </summary>
    public void Adopt(in SpacerState registers)
    {
        _slackTicks = _interval == registers._interval ? _slackTicks : 0;
        _interval = registers._interval;
        _maxDelaySlots = registers._maxDelaySlots;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TrySchedule(long slot, out long releaseSlot)
    {
        long lateSlots = slot - _dueSlot;
        long isEarly = Mask.IfNegative(lateSlots);
        long delaySlots = -lateSlots & isEarly;
        releaseSlot = slot + delaySlots;
        if (delaySlots > _maxDelaySlots)
        {
            return false;
        }

        // A cell that is not early starts on its own slot boundary, with no slack.
        long slackTicks = _slackTicks & isEarly;
        _dueSlot = releaseSlot + _interval.Step(ref slackTicks);
        _slackTicks = slackTicks;
        TotalDelaySlots += delaySlots;
        LongestDelaySlots = Mask.Max(LongestDelaySlots, delaySlots);
        return true;
    }
}

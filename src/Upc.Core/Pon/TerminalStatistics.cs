using System.Runtime.CompilerServices;
using Upc.Core.Buffering;
using Upc.Core.Contracts;

namespace Upc.Core.Pon;

/// <summary>What one terminal has done so far. It is live: the engine updates it as it runs.</summary>
public sealed class TerminalStatistics
{
    private DelaySummary _accessDelay;
    private DelaySummary _reactionTime;

    internal TerminalStatistics(SlotSpan interval) => Interval = interval;

    /// <summary>The mean distance between its permits, as given or as worked out from its connections.</summary>
    public SlotSpan Interval { get; }

    /// <summary>How many cells it holds now.</summary>
    public int Cells { get; internal set; }

    /// <summary>The most cells that it has held.</summary>
    public int PeakCells { get; internal set; }

    /// <summary>How many cells found its queue full.</summary>
    public long LostCells { get; internal set; }

    /// <summary>How many reports were lost that would have told the controller something new.</summary>
    public long LostReports { get; internal set; }

    /// <summary>From each cell's arrival until it was sent upstream.</summary>
    public DelaySummary AccessDelay => _accessDelay;

    /// <summary>The access delay of those cells that found the queue empty.</summary>
    public DelaySummary ReactionTime => _reactionTime;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void NoteSent(long delaySlots, bool foundQueueEmpty)
    {
        long reacted = foundQueueEmpty ? 1 : 0;
        _accessDelay.Record(delaySlots, cells: 1);
        _reactionTime.Record(delaySlots * reacted, reacted);
    }
}

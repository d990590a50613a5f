using Upc.Core.Contracts;

namespace Upc.Core.Policing;

/// <summary>
/// The generic cell rate algorithm in its virtual-scheduling form. A cell at t conforms if t ≥ TAT − τ, and then
/// TAT = max(t, TAT) + T.
/// </summary>
/// <param name="registers">T and τ as integers.</param>
public sealed class Gcra(BucketRegisters registers)
{
    private VirtualSchedule _schedule = new(registers);
    private long _latestSlot;

    /// <summary>An exact GCRA(T, τ).</summary>
    public Gcra(SlotSpan interval, SlotSpan tolerance)
        : this(BucketRegisters.For(interval, tolerance))
    {
    }

    /// <summary>TAT, for inspection. Unlike policing, reading it may allocate.</summary>
    public Fraction TheoreticalArrivalSlot => _schedule.TheoreticalArrivalSlot;

    /// <summary>The first slot, not before the latest cell's, in which a cell would conform.</summary>
    public long EarliestConformingSlot => Math.Max(_latestSlot, _schedule.EarliestConformingSlot);

    /// <summary>Polices one cell. A slot earlier than the one before it counts as equal to it.</summary>
    /// <returns>Whether the cell conforms.</returns>
    public bool TryPass(long slot)
    {
        _latestSlot = Math.Max(_latestSlot, slot);
        bool conforms = _schedule.Admits(_latestSlot);
        if (conforms)
        {
            _schedule.Charge(_latestSlot);
        }

        return conforms;
    }
}

namespace Upc.Dimensioning.Sizing.Fitting;

/// <summary>Watches one connection's cells for one pass over the trace.</summary>
internal abstract class Probe
{
    /// <param name="gapSlots">The time since the connection's previous cell.</param>
    /// <param name="isSpared">Whether the second bucket lets this cell by.</param>
    public abstract void Observe(long gapSlots, bool isSpared);
}

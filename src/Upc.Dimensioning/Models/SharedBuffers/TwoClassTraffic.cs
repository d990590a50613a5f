using Upc.Dimensioning.Distributions;
using static Upc.Dimensioning.DimensioningException;

namespace Upc.Dimensioning.Models.SharedBuffers;

/// <summary>
/// Sources that each send in a slot with equal probability, every cell of high priority or low at random.
/// </summary>
public sealed record TwoClassTraffic
{
    /// <summary>Describes the traffic.</summary>
    /// <param name="sources">The number of sources.</param>
    /// <param name="load">The cells a slot from all of them together.</param>
    /// <param name="highShare">The probability that a cell has high priority (CLP 0).</param>
    public TwoClassTraffic(int sources, double load, double highShare)
    {
        ThrowUnless(sources >= 1, $"there must be at least 1 source, not {sources}.");
        ThrowUnless(
            load > 0 && load <= sources, $"the load must be above 0 and at most the number of sources, not {load}.");
        ThrowUnless(
            highShare is > 0 and <= 1, $"the high-priority share must be above 0 and at most 1, not {highShare}.");
        (Sources, Load, HighShare) = (sources, load, highShare);
    }

    /// <summary>The number of sources.</summary>
    public int Sources { get; }

    /// <summary>The cells a slot from all of them together.</summary>
    public double Load { get; }

    /// <summary>The probability that a cell has high priority.</summary>
    public double HighShare { get; }

    internal Distribution CellsPerSlot(double share) => Distribution.Binomial(Sources, share * Load / Sources);
}

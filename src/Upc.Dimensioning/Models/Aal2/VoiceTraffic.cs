using Upc.Dimensioning.Distributions;

namespace Upc.Dimensioning.Models.Aal2;

/// <summary>The packets of IS-95 voice calls, as Menth and Gerlich offer them to an <see cref="Aal2Link"/>.</summary>
public static class VoiceTraffic
{
    /// <summary>The packets that one call sends in a second.</summary>
    public const int PacketsPerSecond = 50;

    /// <summary>The vocoder's four frame sizes in bytes, each with its 3-byte AAL-2 header.</summary>
    /// <remarks>The paper prints the last probability as 0.589, which leaves the sum at 0.991.</remarks>
    public static Distribution Sizes { get; } =
        Distribution.FromProbabilities((35, 0.291), (23, 0.039), (18, 0.072), (15, 0.598));

    /// <summary>The geometric gaps between the packets of several calls, with at most one packet in a tick.</summary>
    /// <exception cref="DimensioningException">The calls send more than one packet a tick.</exception>
    public static Distribution Gaps(int sources, double ticksPerSecond)
    {
        DimensioningException.ThrowUnless(sources >= 1, $"there must be at least 1 source, not {sources}.");
        DimensioningException.ThrowUnless(
            sources <= MaxSources(ticksPerSecond),
            $"{sources:N0} sources send more than one packet a tick, and the model allows at most one. " +
            $"Use at least {(long)sources * PacketsPerSecond:N0} ticks a second.");
        return Distribution.Geometric(Math.Min(1, (double)sources * PacketsPerSecond / ticksPerSecond));
    }

    internal static int MaxSources(double ticksPerSecond) => (int)(ticksPerSecond / PacketsPerSecond);
}

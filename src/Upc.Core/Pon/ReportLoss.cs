using Upc.Core.Contracts;

namespace Upc.Core.Pon;

/// <summary>
/// Picks the reports that are lost. It keeps no state, so skipping idle slots cannot change its choice.
/// </summary>
internal readonly struct ReportLoss(Fraction probability, ulong seed)
{
    private readonly ulong _threshold = (ulong)(probability * (1L << 32)).Floor();

    public bool Loses(long slot, int terminal) =>
        _threshold != 0 && SplitMix64(((ulong)slot * PonController.MaxTerminals) + (uint)terminal) >> 32 < _threshold;

    /// <summary>The output at <paramref name="index"/>, from 0, of Steele, Lea and Flood's generator.</summary>
    private ulong SplitMix64(ulong index)
    {
        ulong z = seed + ((index + 1) * 0x9E3779B97F4A7C15);
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}

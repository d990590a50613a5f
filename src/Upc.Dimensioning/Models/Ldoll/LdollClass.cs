using Upc.Dimensioning.Distributions;

namespace Upc.Dimensioning.Models.Ldoll;

/// <summary>What one class of cells meets in an <see cref="LdollOutlet"/>.</summary>
/// <param name="LossRatio">The share of its cells that are refused or pushed out.</param>
/// <param name="Delay">The exact slots from arrival to departure of a delivered cell; at least 1.</param>
/// <param name="LittleMeanDelay">
/// The mean population over the offered rate, which is the mean delay if none is lost.
/// </param>
/// <param name="FormulaDelayVariance">
/// Awater's variance of the delay, from the first two moments of the population. It is exact for a FIFO without loss.
/// For the low-loss class it is 6% to 17% too low in the paper's example, even where loss is negligible.
/// </param>
public sealed record LdollClass(
    double LossRatio, Distribution Delay, double LittleMeanDelay, double FormulaDelayVariance);

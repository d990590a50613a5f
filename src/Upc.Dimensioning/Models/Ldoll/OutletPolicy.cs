namespace Upc.Dimensioning.Models.Ldoll;

/// <summary>A rule for serving a <see cref="SharedLdollBuffer"/>, with its exact performance.</summary>
/// <param name="Delay">
/// The mean number of low-delay cells held over their offered rate, in slots. Heavy loss can take it below 1.
/// </param>
/// <param name="LossRatio">The share of low-loss cells that are dropped.</param>
/// <param name="LowLossFirst">Where an outlet that holds both classes sends a low-loss cell.</param>
/// <param name="Threshold">The myopic threshold that performs the same, if there is one.</param>
public sealed record OutletPolicy(
    double Delay, double LossRatio, IReadOnlyList<OutletChoice> LowLossFirst, int? Threshold)
{
    /// <summary>Policies that differ by less are taken to be the same point of the trade-off.</summary>
    internal const double Resolution = 1e-9;

    /// <summary>Whether two policies have the same delay and loss, but for rounding.</summary>
    public bool PerformsLike(OutletPolicy other) =>
        Math.Abs(Delay - other.Delay) <= Resolution * Delay
        && Math.Abs(LossRatio - other.LossRatio) <= Resolution * LossRatio;

    internal double Cost(double lossWeight) => Delay + (lossWeight * LossRatio);
}

/// <summary>One outlet in one state of a <see cref="SharedLdollBuffer"/>.</summary>
/// <param name="Held">The cells held for each outlet.</param>
/// <param name="Outlet">The outlet that chooses, from 0.</param>
public sealed record OutletChoice(IReadOnlyList<(int LowDelay, int LowLoss)> Held, int Outlet);

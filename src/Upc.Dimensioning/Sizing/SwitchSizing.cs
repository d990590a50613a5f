using Upc.Dimensioning.Models.Switching;
using Upc.Dimensioning.Models.Tandem;

namespace Upc.Dimensioning.Sizing;

/// <summary>Turns a loss target into the least output buffer of a switch.</summary>
public static class SwitchSizing
{
    private const int MaxSize = 1_000_000_000;

    /// <summary>
    /// The least buffer behind bursty inlets. Up to <see cref="BurstySwitch.MaxExactSize"/> it meets the target by
    /// the exact loss, and beyond that by the tighter heuristic.
    /// </summary>
    /// <exception cref="DimensioningException">No buffer meets the target.</exception>
    public static Sized<int> LeastBuffer(BurstySwitch system, double target, SolveControl control = default)
    {
        ChainTarget.Check(target);
        int Heuristic(int least) =>
            LeastParameter.Find("buffer size", least, MaxSize, target, system.Tight.HeuristicLoss).Value;

        // The exact loss is seldom below half the heuristic, so well short of that no exact size is worth trying.
        int most = system.MaxExactSize;
        if (most > 0 && system.Tight.HeuristicLoss(most) <= 4 * target
            && TryExact(system, Math.Min(Heuristic(least: 1), most), target, control) is { } exact)
        {
            return exact;
        }

        int size = Heuristic(least: most + 1);
        return new Sized<int>(size, system.Tight.HeuristicLoss(size));
    }

    /// <summary>The queues with the least second buffer in which the observed connection meets the target.</summary>
    /// <exception cref="DimensioningException">No buffer meets the target.</exception>
    public static Sized<TandemQueues> LeastSecondBuffer(
        TandemQueues queues, double target, SolveControl control = default)
    {
        ChainTarget.Check(target);
        double Loss(int size) => (queues with { Size = size }).Solve(longestFirstWait: 0, control).LossRatio;
        (int size, double loss) = LeastParameter.Find("buffer size", 1, TandemQueues.MaxSize, target, Loss);
        return new Sized<TandemQueues>(queues with { Size = size }, loss);
    }

    /// <summary>A solve can take seconds, so this starts where the known decay of the loss puts the answer.</summary>
    private static Sized<int>? TryExact(BurstySwitch system, int guess, double target, SolveControl control)
    {
        Dictionary<int, double> losses = [];
        double Loss(int size) =>
            losses.TryGetValue(size, out double known) ? known : losses[size] = system.Solve(size, control).LossRatio;

        double spare = Math.Log(target / Loss(guess), system.Tight.Decay);
        int missing = (int)Math.Clamp(Math.Ceiling(guess - spare) - 1, 1, system.MaxExactSize);
        for (int stride = 1; missing > 1 && Loss(missing) <= target; stride *= 2)
        {
            missing = Math.Max(1, missing - stride);
        }

        return LeastParameter.TryFind(missing, system.MaxExactSize, target, Loss, out var best)
            ? new Sized<int>(best.Value, best.Loss)
            : null;
    }
}

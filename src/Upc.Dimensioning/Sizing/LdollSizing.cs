using Upc.Dimensioning.Models.Ldoll;
using static Upc.Dimensioning.DimensioningException;

namespace Upc.Dimensioning.Sizing;

/// <summary>
/// Turns loss targets into the settings of an LDOLL queue. Each search returns the queue that it was given with those
/// settings replaced.
/// </summary>
public static class LdollSizing
{
    /// <summary>
    /// The highest threshold at which the low-loss class meets its target. Of all that do, it gives the low-delay class
    /// the least delay and loss.
    /// </summary>
    /// <exception cref="DimensioningException">Even a threshold of 1 misses the target.</exception>
    public static LdollOutlet BestThreshold(LdollOutlet queue, double lowLossTarget, SolveControl control = default)
    {
        ChainTarget.Check(lowLossTarget);
        LdollOutlet At(int less) => queue with { Threshold = queue.Size - less };
        double Loss(int less) => At(less).Loss(control).LowLoss;
        return LeastParameter.TryFind(0, queue.Size - 1, lowLossTarget, Loss, out var best)
            ? At(best.Value)
            : throw Unreachable(
                $"even at a threshold of 1 the low-loss class loses {best.Loss:G3}, above the target " +
                $"{lowLossTarget:G3}. Use a larger buffer.");
    }

    /// <summary>The least size at which some threshold meets both targets, with the best such threshold.</summary>
    /// <exception cref="DimensioningException">No buffer meets both targets.</exception>
    public static LdollOutlet LeastBuffer(
        LdollOutlet queue, double lowLossTarget, double lowDelayTarget, SolveControl control = default)
    {
        LdollOutlet Strict(int size) => queue with { Size = size, Threshold = 1 };
        Strict(1).Validate();
        ChainTarget.Check(lowLossTarget);
        ChainTarget.Check(lowDelayTarget);
        double carried = (queue.LowLossLoad * (1 - lowLossTarget)) + (queue.LowDelayLoad * (1 - lowDelayTarget));
        if (carried > 1)
        {
            throw Overloaded(
                $"the targets ask the outlet to send {carried:G4} cells a slot, and it sends 1. " +
                "Lower the load, or allow more loss.");
        }

        int Least(int from, double target, Func<int, double> loss) =>
            LeastParameter.Find("buffer size", from, LdollOutlet.MaxSize, target, loss).Value;

        // Both classes together lose what one class alone would, which is cheap to find and rules out small sizes.
        double allowed = ((queue.LowLossLoad * lowLossTarget) + (queue.LowDelayLoad * lowDelayTarget)) / queue.Load;
        int size = Least(1, Math.Min(allowed, 1), s => (Strict(s) with { LowDelayShare = 0 }).Loss(control).LowLoss);
        size = Least(size, lowLossTarget, s => Strict(s).Loss(control).LowLoss);

        LdollOutlet Best(int size) => BestThreshold(Strict(size), lowLossTarget, control);
        return Best(Least(size, lowDelayTarget, s => Best(s).Loss(control).LowDelay));
    }
}

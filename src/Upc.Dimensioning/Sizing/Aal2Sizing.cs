using Upc.Core.Contracts;
using Upc.Dimensioning.Models.Aal2;
using static Upc.Dimensioning.DimensioningException;

namespace Upc.Dimensioning.Sizing;

/// <summary>
/// Turns a cell loss target into a setting of an AAL-2 link. Each search returns the link that it was given with that
/// one setting replaced.
/// </summary>
public static class Aal2Sizing
{
    private const double RateStep = 1.01;
    private const int LongestWaitInIntervals = 1000;

    /// <summary>The least peak cell rate, to within 1%. The link's own is the greatest that is tried.</summary>
    /// <exception cref="DimensioningException">Even that misses the target, or a chain is too large.</exception>
    public static Sized<VoiceLink> LeastPcr(VoiceLink link, double target, SolveControl control = default)
    {
        link.Validate();
        ChainTarget.Check(target);
        double most = link.Pcr.CellsPerSecond.ToDouble();
        double least = Math.Max(1, link.UnpaddedCellsPerSecond * (1 - target));
        if (least > most)
        {
            throw Overloaded(
                $"{link.Sources:N0} sources fill {link.UnpaddedCellsPerSecond:N0} cells a second, and the link " +
                $"carries {most:N0}. Use fewer sources or a faster link.");
        }

        VoiceLink At(int steps) => Math.Ceiling(least * Math.Pow(RateStep, steps)) is var rate && rate < most
            ? link with { Pcr = CellRate.FromCellsPerSecond((long)rate) }
            : link;
        int lastStep = (int)Math.Ceiling(Math.Log(most / least, RateStep));
        return Search(At, lastStep, target, tried => tried.Solve(control), $"at {most:N0} cells a second");
    }

    /// <summary>The most voice sources.</summary>
    /// <exception cref="DimensioningException">Even one misses the target, or a chain is too large.</exception>
    public static Sized<VoiceLink> MostSources(VoiceLink link, double target, SolveControl control = default)
    {
        VoiceLink alone = link with { Sources = 1 };
        alone.Validate();
        ChainTarget.Check(target);
        double carried = link.Pcr.CellsPerSecond.ToDouble() / (alone.UnpaddedCellsPerSecond * (1 - target));
        int most = (int)Math.Clamp(carried, 1, VoiceLink.MaxSources);
        VoiceLink At(int fewer) => link with { Sources = most - fewer };
        return Search(At, most - 1, target, tried => tried.Solve(control), "with 1 source");
    }

    /// <summary>The longest whole interval, and so the least peak cell rate, for the link's longest wait.</summary>
    /// <exception cref="DimensioningException">Even 1 tick misses the target, or a chain is too large.</exception>
    public static Sized<Aal2Link> LongestInterval(Aal2Link link, double target, SolveControl control = default)
    {
        link.Validate();
        ChainTarget.Check(target);
        int longest = (int)Math.Clamp(1 / (link.UnpaddedCellRate * (1 - target)), 1, int.MaxValue / 2);
        Aal2Link At(int less) => link with { Interval = longest - less, SpacerLimit = link.MaxWait + longest - less };
        return Search(At, longest - 1, target, tried => tried.Solve(control: control), "at an interval of 1");
    }

    /// <summary>The least spacer limit, and so the least longest wait.</summary>
    /// <exception cref="DimensioningException">The spacer is overloaded, or a chain is too large.</exception>
    public static Sized<Aal2Link> LeastSpacerLimit(Aal2Link link, double target, SolveControl control = default)
    {
        LeastParameter.CheckTarget(target);
        Aal2Link At(int wait) => link with { SpacerLimit = link.Interval + wait };

        // The spacer does not affect how many cells are padded, so the smallest one shows the true load.
        Aal2Performance smallest = At(0).Solve(control: control);
        double load = smallest.CellsPerPacket / link.Gaps.Mean * link.Interval;
        if (smallest.LossRatio > target && load * (1 - target) >= 1)
        {
            throw Overloaded(
                $"the spacer's load is {load:G4}, padding included, so it loses {1 - (1 / load):G3} of the cells " +
                "however long they may wait. Use a shorter interval.");
        }

        if (smallest.LossRatio <= target)
        {
            return new Sized<Aal2Link>(At(0), smallest.LossRatio);
        }

        ChainTarget.Check(target);
        int longest = (int)Math.Min((long)LongestWaitInIntervals * link.Interval, int.MaxValue / 2);
        return Search(At, longest, target, tried => tried.Solve(control: control), $"with a wait of {longest:N0}");
    }

    private static Sized<T> Search<T>(
        Func<int, T> at, int last, double target, Func<T, Aal2Performance> solve, string atLast) =>
        LeastParameter.TryFind(0, last, target, step => solve(at(step)).LossRatio, out var best)
            ? new Sized<T>(at(best.Value), best.Loss)
            : throw Unreachable(
                $"even {atLast} the loss is {best.Loss:G3}, above the target {target:G3}. " +
                "Allow a longer delay, or that loss.");
}

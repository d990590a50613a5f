using System.Runtime.CompilerServices;
using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Markov;
using static Upc.Dimensioning.DimensioningException;

namespace Upc.Dimensioning.Models.Aal2;

/// <summary>
/// An AAL-2 multiplexer that packs packets into cells, sends a part-filled cell when its timer runs out, and feeds a
/// spacer (Menth and Gerlich). Sizes and gaps are independent. All times are whole ticks of any one length.
/// </summary>
/// <param name="Sizes">The packet size in bytes, header included: from 1 to <paramref name="Payload"/>.</param>
/// <param name="Gaps">The ticks between packets.</param>
/// <param name="Payload">The bytes of packets that fill a cell; 47 in AAL-2.</param>
/// <param name="Timer">
/// The most ticks that a cell stays open. A packet that comes at the deadline still gets in.
/// </param>
/// <param name="SpacerLimit">The most ticks of work that the spacer holds, that of the arriving cell included.</param>
/// <param name="Interval">The ticks between cells at the peak cell rate.</param>
public sealed record Aal2Link(
    Distribution Sizes, Distribution Gaps, int Payload, int Timer, int SpacerLimit, int Interval)
{
    /// <summary>The longest wait in the spacer. A cell that would wait longer is lost.</summary>
    public int MaxWait => SpacerLimit - Interval;

    /// <summary>Cells per tick if none were padded.</summary>
    internal double UnpaddedCellRate => Sizes.Mean / Payload / Gaps.Mean;

    /// <summary>The load on the spacer if no cell were padded.</summary>
    internal double UnpaddedLoad => UnpaddedCellRate * Interval;

    /// <summary>The exact steady state of a link that starts empty.</summary>
    /// <param name="tolerance">The relative error allowed in every probability.</param>
    /// <param name="control">Progress and cancellation.</param>
    /// <exception cref="DimensioningException">A parameter is out of range, or the chain is too large.</exception>
    public Aal2Performance Solve(double tolerance = 1e-9, SolveControl control = default)
    {
        Validate();
        var space = StateSpace.Grid(Payload, Timer + 1, SpacerLimit + 1);

        // After the timer and the spacer have both run out, longer gaps change nothing.
        var chain = new MarkovModel<(int Fill, int Age, int Work)>(space, default)
            .Then(Sizes, Pack)
            .Then(Gaps.SweepDownTo(Timer + SpacerLimit + 1), Wait)
            .Solve(tolerance, control);

        // Cells per packet, by the work that they find in the spacer.
        double[] cells = new double[SpacerLimit + 1];
        foreach (((int fill, int age, int work), double probability) in chain.BeforeStage[1].Support)
        {
            cells[Drain(work, Timer - age)] += fill > 0 ? probability * Gaps.Above(Timer - age) : 0;
        }

        double timeouts = cells.Sum();
        foreach (((int fill, _, int work), double probability) in chain.Stationary.Support)
        {
            cells[work] += probability * Sizes.AtLeast(Payload - fill);
        }

        var found = Distribution.FromWeights(cells);
        return new Aal2Performance(found.Above(MaxWait), found.Truncate(0, MaxWait), cells.Sum(), timeouts, chain);
    }

    internal static void ValidatePackets(Distribution sizes, int payload)
    {
        ThrowUnless(payload >= 1, $"a cell needs a payload of at least 1 byte, not {payload}. AAL-2 has 47.");
        ThrowUnless(
            sizes.Min >= 1 && sizes.Max <= payload,
            $"packet sizes run from {sizes.Min} to {sizes.Max} bytes. They must lie from 1 to the payload, {payload}.");
    }

    internal void Validate()
    {
        ValidatePackets(Sizes, Payload);
        ThrowUnless(Gaps is { Min: >= 0, Max: > 0 }, "gaps between packets cannot be negative, or all be 0.");
        ThrowUnless(Timer >= 0, $"the timer cannot be negative, and {Timer} is.");
        ThrowUnless(Interval >= 1, $"the interval must be at least 1 tick, not {Interval}.");
        ThrowUnless(
            SpacerLimit >= Interval,
            $"a spacer limit of {SpacerLimit} has no room for one cell at the interval {Interval}. " +
            "Make it the interval plus the longest wait allowed.");
        double states = Payload * (Timer + 1.0) * (SpacerLimit + 1.0);
        if (states > StateSpace.MaxStates)
        {
            throw TooLarge(
                $"{Payload} bytes, a timer of {Timer:N0} ticks and a spacer limit of {SpacerLimit:N0} make " +
                $"{states:N0} states, and the limit is {StateSpace.MaxStates:N0}. Shorten the timer or the delay, " +
                "or count gaps in a coarser unit, such as the slots of a slower link.");
        }
    }

    private (int, int, int) Pack((int Fill, int Age, int Work) state, int size) => state.Fill + size < Payload
        ? (state.Fill + size, state.Age, state.Work)
        : (state.Fill + size - Payload, 0, Offer(state.Work));

    // Called tens of millions of times within the first second, before the runtime would optimise it unasked.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int, int, int) Wait((int Fill, int Age, int Work) state, int gap)
    {
        int left = Timer - state.Age;
        return state.Fill == 0 ? (0, 0, Drain(state.Work, gap))
            : gap <= left ? (state.Fill, state.Age + gap, Drain(state.Work, gap))
            : (0, 0, Drain(Offer(Drain(state.Work, left)), gap - left));
    }

    private int Offer(int work) => work <= MaxWait ? work + Interval : work;

    private static int Drain(int work, int ticks) => Math.Max(work - ticks, 0);
}

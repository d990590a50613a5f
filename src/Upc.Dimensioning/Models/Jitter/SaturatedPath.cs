using Upc.Dimensioning.Distributions;
using static Upc.Dimensioning.DimensioningException;

namespace Upc.Dimensioning.Models.Jitter;

/// <summary>
/// The gaps of a constant-rate stream after a row of queues that are always busy, each filled up by fresh Poisson
/// traffic. They are exact for such queues, and so a worst case for queues with idle time.
/// </summary>
public sealed class SaturatedPath
{
    private const double NegligibleTail = 1e-40;

    /// <summary>Describes the path.</summary>
    /// <param name="periodSlots">The stream's period at its source.</param>
    /// <param name="queues">How many queues it has passed. <see cref="int.MaxValue"/> gives the limit.</param>
    public SaturatedPath(double periodSlots, int queues)
    {
        JitterModel.CheckPeriod(periodSlots);
        ThrowUnless(queues >= 0, $"a path has at least 0 queues, not {queues}.");
        (PeriodSlots, Queues) = (periodSlots, queues);
    }

    /// <summary>The mean gap.</summary>
    public double PeriodSlots { get; }

    /// <summary>How many queues the stream has passed.</summary>
    public int Queues { get; }

    /// <summary>The squared coefficient of variation of a gap. It stays below 1/2 however long the path is.</summary>
    public double SquaredVariation => Interference * (1 - Math.Pow(Interference, 2.0 * Queues)) / (1 + Interference);

    /// <summary>The Erlang order nearest to that variation; null if there is no queue and so no variation.</summary>
    public int? ErlangOrder => Queues == 0 ? null : int.CreateSaturating(Math.Round(1 / SquaredVariation));

    /// <summary>The renewal stream of that order, which stands for this one in a superposition.</summary>
    public JitterModel Stream =>
        ErlangOrder is int order ? JitterModel.Erlang(PeriodSlots, order) : JitterModel.Undisturbed(PeriodSlots);

    private double Interference => 1 - (1 / PeriodSlots);

    /// <summary>The law of a gap, for a period of whole slots. The work grows with the number of queues.</summary>
    public Distribution Gaps(SolveControl control = default)
    {
        ThrowUnless(double.IsInteger(PeriodSlots), $"the law of the gaps needs a whole period, not {PeriodSlots}.");
        var gaps = Distribution.Deterministic((int)PeriodSlots);
        for (int queue = 0; queue < Queues; queue++)
        {
            // The cells that arrive during a gap leave within it, ahead of the cell that ends it.
            gaps = gaps.SweepDownTo(gaps.UpperQuantile(NegligibleTail));
            double[] between = new double[Distribution.Poisson(gaps.Max * Interference).Max + 1];
            foreach ((int gap, double probability) in gaps.Support)
            {
                control.Checkpoint("following the stream", (double)queue / Queues);
                var arrivals = Distribution.Poisson(gap * Interference);
                between.AsSpan(arrivals.Min).AddScaled(arrivals.Probabilities, probability);
            }

            gaps = Distribution.FromWeights(between, first: 1);
        }

        return gaps;
    }
}

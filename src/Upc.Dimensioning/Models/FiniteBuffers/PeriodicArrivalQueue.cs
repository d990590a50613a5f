using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Markov;
using static Upc.Dimensioning.DimensioningException;

namespace Upc.Dimensioning.Models.FiniteBuffers;

/// <summary>
/// Evenly spaced arrivals at one Erlang server (D/Ek/1) or at several exponential ones (D/M/c). The state is the
/// number of service phases that an arrival finds left.
/// </summary>
public sealed class PeriodicArrivalQueue : FiniteBufferQueue
{
    /// <summary>
    /// The chain that stands for unlimited room goes on until its tail has fallen by e to this power.
    /// </summary>
    private const double DecaysToNegligible = 36;

    /// <summary>How many phases would end between two arrivals if every server stayed busy.</summary>
    private readonly Distribution _endings;

    /// <summary>The last chain that stood for unlimited room, and the most customers for which it is right.</summary>
    private Tuple<Distribution, int>? _unlimited;

    /// <summary>D/Ek/1 with one server, and D/M/c with one phase.</summary>
    /// <param name="load">The work offered to each server.</param>
    /// <param name="servers">c.</param>
    /// <param name="phases">k, the order of the Erlang service time.</param>
    public PeriodicArrivalQueue(double load, int servers = 1, int phases = 1)
        : base(load, servers)
    {
        ThrowUnless(phases is >= 1 and <= MaxPhases, $"a service time has 1 to {MaxPhases} phases, not {phases}.");
        ThrowUnless(
            servers == 1 || phases == 1,
            "periodic arrivals are solved for one Erlang server or several exponential ones. Use one server " +
            "or one phase.");
        Phases = phases;
        var endings = Distribution.Poisson(phases / load);
        _endings = endings.SweepDownTo(endings.UpperQuantile(1e-30));
    }

    /// <summary>The order of the Erlang service time.</summary>
    public int Phases { get; }

    private protected override double SolveFinite(int capacity, SolveControl control) =>
        Found(capacity, control)[capacity];

    private protected override (double Exactly, double Above) SolveUnlimited(int present, SolveControl control)
    {
        // Phases decay at the θ with ρθ = 1 - exp(-θ), which is at least 2(1 - ρ).
        int margin = (int)Math.Ceiling(DecaysToNegligible / (2 * (1 - Load) * Phases));
        if (_unlimited is not (Distribution found, int reach) || reach < present)
        {
            // Near full load the margin is most of the work, so one solve is made to serve much of a search.
            reach = present + (margin / (2 * Phases));
            found = Found(reach + margin + 1, control);
            _unlimited = Tuple.Create(found, reach);
        }

        return Split(found, present);
    }

    /// <summary>The customers that an arrival finds.</summary>
    private Distribution Found(int capacity, SolveControl control)
    {
        int mostPhases = capacity * Phases;
        var chain = new FiniteChain(mostPhases + 1, _endings.Max, Phases);
        for (int found = 0; found <= mostPhases; found++)
        {
            control.Checkpoint("building the chain", (double)found / mostPhases);
            int work = found + Phases <= mostPhases ? found + Phases : found;
            double[] served = Served(work);
            for (int phases = 0; phases < served.Length; phases++)
            {
                chain.Add(found, work - phases, served[phases]);
            }
        }

        return Distribution.FromWeights(chain.Solve(0, control)).Map(phases => (phases + Phases - 1) / Phases);
    }

    /// <summary>The law of the phases served before the next arrival: an ending is wasted on an idle server.</summary>
    private double[] Served(int work)
    {
        double[] served = new double[Math.Min(work, _endings.Max) + 1];
        int busy = Math.Min(work, Servers);
        int queued = work - busy;
        for (int endings = 0; endings < Math.Min(queued, served.Length); endings++)
        {
            served[endings] = _endings[endings];
        }

        double[] freed = new double[Math.Max(served.Length - queued, 1)];
        freed[0] = 1;
        for (int endings = queued; endings <= _endings.Max; endings++)
        {
            served.AsSpan(queued).AddScaled(freed, _endings[endings]);
            for (int servers = freed.Length - 1; servers >= 0; servers--)
            {
                double stays = freed[servers] * (Servers - busy + servers);
                freed[servers] = (stays + (servers > 0 ? freed[servers - 1] * (busy - servers + 1) : 0)) / Servers;
            }
        }

        return served;
    }
}

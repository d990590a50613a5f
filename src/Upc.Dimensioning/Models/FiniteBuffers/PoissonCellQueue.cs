using System.Runtime.InteropServices;
using Upc.Dimensioning.Distributions;

namespace Upc.Dimensioning.Models.FiniteBuffers;

/// <summary>The M/D/1 queue: Poisson arrivals at a server of one cell a slot.</summary>
/// <param name="load">The arrivals per slot.</param>
public sealed class PoissonCellQueue(double load) : FiniteBufferQueue(load, servers: 1, minLoad: 1e-6)
{
    private const double NegligibleWeight = 1e-300;

    /// <summary>
    /// The cells present when the room is unlimited, exactly. They exceed a whole number just when the work does.
    /// </summary>
    public Distribution Content => field ??= SolveContent();

    // With one server and Poisson arrivals, Tijms's corrected estimate is the exact loss.
    private protected override double SolveFinite(int capacity, SolveControl control) =>
        Estimate(capacity - Servers, control).Corrected;

    private protected override (double Exactly, double Above) SolveUnlimited(int present, SolveControl control) =>
        Split(Content, present);

    /// <summary>
    /// Balances the departures that cross each level upwards and downwards, which needs no subtraction.
    /// </summary>
    private Distribution SolveContent()
    {
        var arrivals = Distribution.Poisson(Load);
        List<double> weights = [1];
        for (int level = 1; weights[^1] > NegligibleWeight; level++)
        {
            double upwards = arrivals.AtLeast(level);
            for (int from = Math.Max(1, level - arrivals.Max); from < level; from++)
            {
                upwards += weights[from] * arrivals.Above(level - from);
            }

            weights.Add(upwards / arrivals[0]);
        }

        return Distribution.FromWeights(CollectionsMarshal.AsSpan(weights));
    }
}

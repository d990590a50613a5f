using Upc.Dimensioning.Distributions;

namespace Upc.Dimensioning.Markov.Forward;

/// <summary>
/// Aggregation and disaggregation along one coordinate: solves exactly the small chain that the coordinate follows
/// under the present distribution, and rescales the states to agree with it.
/// </summary>
/// <remarks>
/// Plain steps move probability along a queue only as fast as the queue itself drifts. This moves it all the way at
/// once, and only multiplies, so tails keep their digits. The stationary distribution is left as it is.
/// </remarks>
internal sealed class AxisAggregator(ForwardChain chain, int axis)
{
    private readonly AxisFlows _flows = new(chain.Sizes, axis);

    public void Correct(double[] distribution, int[] members)
    {
        double[] present = new double[_flows.Groups];
        foreach (int state in members)
        {
            present[_flows.GroupOf[state]] += distribution[state];
        }

        if (TrySolve(MovesInAStep(distribution), start: _flows.GroupOf[members[0]]) is not { } wanted)
        {
            return;
        }

        foreach (int state in members)
        {
            int group = _flows.GroupOf[state];
            distribution[state] = distribution[state] / present[group] * wanted[group];
        }
    }

    private double[] MovesInAStep(double[] distribution)
    {
        double[]? moves = null;
        chain.Preview(distribution, (kernel, given) =>
        {
            double[] stageMoves = _flows.Measure(kernel, given, chain.Control.Cancellation);
            moves = moves is null ? stageMoves : Product(moves, stageMoves);
        });
        return moves!;
    }

    private double[] Product(double[] first, double[] second)
    {
        int groups = _flows.Groups;
        double[] product = new double[first.Length];
        for (int from = 0; from < groups; from++)
        {
            Span<double> row = product.AsSpan(from * groups, groups);
            for (int via = 0; via < groups; via++)
            {
                row.AddScaled(second.AsSpan(via * groups, groups), first[(from * groups) + via]);
            }
        }

        return product;
    }

    private double[]? TrySolve(double[] moves, int start)
    {
        int groups = _flows.Groups;
        var coarse = new FiniteChain(groups);
        for (int i = 0; i < moves.Length; i++)
        {
            if (moves[i] > 0)
            {
                coarse.Add(i / groups, i % groups, moves[i]);
            }
        }

        // Flows too small for a double may cut the small chain in two. Plain steps then go on without it.
        return coarse.TrySolve(start, control: default);
    }
}

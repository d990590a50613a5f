using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Markov;

namespace Upc.Dimensioning.Models.Renewal;

/// <summary>The steady state of a finite queue that sends one cell a slot and cuts a batch that does not fit.</summary>
public sealed class BatchQueue
{
    private BatchQueue(Distribution content, double lossRatio) => (Content, LossRatio) = (content, lossRatio);

    /// <summary>The cells that a batch finds.</summary>
    public Distribution Content { get; }

    /// <summary>The share of cells that are cut off.</summary>
    public double LossRatio { get; }

    /// <summary>Solves the queue exactly.</summary>
    /// <param name="gaps">The slots between batches.</param>
    /// <param name="batches">The cells in a batch.</param>
    /// <param name="size">The cells that the queue holds.</param>
    /// <param name="control">Progress and cancellation.</param>
    public static BatchQueue Solve(Distribution gaps, Distribution batches, int size, SolveControl control = default)
    {
        BoundedDelayQueue.CheckGaps(gaps);
        DimensioningException.ThrowUnless(
            batches.Min >= 0 && batches.Max > 0, "batches must hold 0 or more cells, and not always 0.");
        DimensioningException.ThrowUnless(
            size is >= 1 and < int.MaxValue, $"the queue must hold at least 1 cell, not {size}.");

        var chain = new FiniteChain(size + 1, gaps.Max, batches.Max);
        Distribution drain = gaps.SweepDownTo(size);
        for (int found = 0; found <= size; found++)
        {
            control.Checkpoint("building the chain", (double)found / size);
            foreach ((int change, double probability) in batches.SweepDownTo(size - found).Minus(drain).Support)
            {
                chain.Add(found, Math.Max(found + change, 0), probability);
            }
        }

        var content = Distribution.FromWeights(chain.Solve(0, control));
        return new BatchQueue(content, content.Expect(found => batches.MeanExcessOver(size - found)) / batches.Mean);
    }
}

using Upc.Dimensioning.Traffic;

namespace Upc.Dimensioning.Tests.Models;

/// <summary>Gathers the samples of a simulation in batches of slots, of which the first is a warm-up.</summary>
internal sealed class SlotSamples(long slots)
{
    private const int Batches = 64;

    private readonly (double Sum, long Count)[] _batches = new (double, long)[Batches + 1];

    public Measurement Measured => Measurement.FromBatches(_batches.Skip(1));

    public void Add(long slot, double sample)
    {
        ref (double Sum, long Count) batch = ref _batches[slot * _batches.Length / slots];
        batch = (batch.Sum + sample, batch.Count + 1);
    }

    /// <summary>Fails unless the interval holds the prediction, and is narrow enough to mean something.</summary>
    public void AssertAgrees(double predicted, double within)
    {
        Assert.True(Measured.Covers(predicted), $"Predicted {predicted}, measured {Measured}.");
        Relative.Equal(predicted, Measured.Mean, within);
    }
}

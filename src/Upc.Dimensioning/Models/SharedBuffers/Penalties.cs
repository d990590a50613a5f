namespace Upc.Dimensioning.Models.SharedBuffers;

/// <summary>Lee's two measures of how much one class suffers in a shared buffer.</summary>
/// <param name="Loss">The penalty for states in which the class loses cells.</param>
/// <param name="Delay">The penalty for states in which it waits long.</param>
public readonly record struct Penalties(double Loss, double Delay)
{
    /// <summary>The weighted sum. Lee takes both weights as 1.</summary>
    public double Overall(double lossWeight = 1, double delayWeight = 1) => (lossWeight * Loss) + (delayWeight * Delay);
}

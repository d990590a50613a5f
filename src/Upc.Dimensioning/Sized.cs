namespace Upc.Dimensioning;

/// <summary>The least setting that meets a target, and the loss that it has.</summary>
/// <param name="Value">The setting.</param>
/// <param name="LossRatio">Its loss, which is at most the target.</param>
public readonly record struct Sized<T>(T Value, double LossRatio);

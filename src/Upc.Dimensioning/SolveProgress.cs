namespace Upc.Dimensioning;

/// <summary>How far a long computation has come.</summary>
/// <param name="Stage">What it is doing, in a few words.</param>
/// <param name="FractionDone">The part of that stage that is done, from 0 to 1, if known.</param>
public readonly record struct SolveProgress(string Stage, double? FractionDone);

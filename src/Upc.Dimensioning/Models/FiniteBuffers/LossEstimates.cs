namespace Upc.Dimensioning.Models.FiniteBuffers;

/// <summary>
/// Tijms's three estimates of a finite queue's loss, from what arrivals find when the room is unlimited.
/// </summary>
/// <param name="Tail">His first: P, the probability of finding as many as the finite queue holds, or more.</param>
/// <param name="Truncated">His second: the probability of finding just that many, given no more.</param>
/// <param name="Corrected">His third: (1 - ρ)P / (1 - ρP). It is exact for M/G/1 and M/M/c.</param>
public readonly record struct LossEstimates(double Tail, double Truncated, double Corrected);

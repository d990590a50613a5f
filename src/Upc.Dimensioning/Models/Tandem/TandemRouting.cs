namespace Upc.Dimensioning.Models.Tandem;

/// <summary>
/// How <see cref="TandemQueues"/> decides whether a cell that leaves the first queue enters the second.
/// </summary>
public enum TandemRouting
{
    /// <summary>
    /// By a two-state chain that keeps two moments of the spacing of the observed connection's cells.
    /// </summary>
    Markov,

    /// <summary>Independently for each cell, which overstates the tail in the second queue.</summary>
    Bernoulli,
}

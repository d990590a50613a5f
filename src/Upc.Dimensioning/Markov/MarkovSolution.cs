namespace Upc.Dimensioning.Markov;

/// <summary>The long-run behaviour of a <see cref="MarkovModel{TState}"/>.</summary>
/// <typeparam name="TState">The model's state.</typeparam>
/// <param name="BeforeStage">The stationary distribution as each transition function finds it.</param>
/// <param name="Structure">The closed classes and the period.</param>
/// <param name="Steps">The passes made over the chain.</param>
/// <param name="RelativeError">An estimate of the largest relative error of any probability above 1e-150.</param>
public sealed record MarkovSolution<TState>(
    IReadOnlyList<StateDistribution<TState>> BeforeStage,
    ChainStructure<TState> Structure,
    int Steps,
    double RelativeError)
{
    /// <summary>The share of steps that begin in each state.</summary>
    public StateDistribution<TState> Stationary => BeforeStage[0];
}

namespace Upc.Dimensioning.Markov;

/// <summary>The shape of the part of a chain that can be reached from its start.</summary>
/// <typeparam name="TState">The model's state.</typeparam>
/// <param name="ReachableStates">How many states can be reached, transient ones and the start included.</param>
/// <param name="ClosedClasses">The sets of states in which the chain can end up.</param>
public sealed record ChainStructure<TState>(int ReachableStates, IReadOnlyList<ClosedClass<TState>> ClosedClasses)
{
    /// <summary>The least common multiple of the periods of the closed classes; 1 for an aperiodic chain.</summary>
    public long Period => MathNet.Numerics.Euclid.LeastCommonMultiple([.. ClosedClasses.Select(c => (long)c.Period)]);
}

/// <summary>States that all lead to one another, and to no others.</summary>
/// <typeparam name="TState">The model's state.</typeparam>
/// <param name="States">The members, in the order of the grid.</param>
/// <param name="Period">The greatest number that divides the length of every return to a member.</param>
public sealed record ClosedClass<TState>(IEnumerable<TState> States, int Period);

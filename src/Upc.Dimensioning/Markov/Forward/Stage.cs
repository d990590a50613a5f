using System.Runtime.CompilerServices;

namespace Upc.Dimensioning.Markov.Forward;

/// <summary>One transition function with its random input, seen as a map between state numbers.</summary>
internal abstract class Stage(double[] probabilities)
{
    /// <summary>The probability of each input. None is zero.</summary>
    public double[] Probabilities { get; } = probabilities;

    /// <summary>Fills the span with the successors under consecutive inputs.</summary>
    public abstract void Successors(int state, int firstInput, Span<int> successors);
}

/// <summary>A stage in the user's own types of state and input.</summary>
internal sealed class Stage<TState, TInput>(
    StateSpace<TState> space, TInput[] inputs, double[] probabilities, Func<TState, TInput, TState> transition)
    : Stage(probabilities)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Successors(int state, int firstInput, Span<int> successors)
    {
        TState from = space.StateAt(state);
        for (int i = 0; i < successors.Length; i++)
        {
            TInput input = inputs[firstInput + i];
            TState to = transition(from, input);
            successors[i] = space.IndexOf(to) is >= 0 and int index ? index : throw Escaped(from, input, to);
        }
    }

    private DimensioningException Escaped(TState from, TInput input, TState to) => DimensioningException.InvalidInput(
        $"the input {input} takes the state {from} to {to}, outside the {space} grid. Clamp it, or enlarge the grid.");
}

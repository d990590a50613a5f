using System.Runtime.CompilerServices;

namespace Upc.Dimensioning.Markov.Forward;

/// <summary>One transition function with its random input, seen as a map between state numbers.</summary>
internal abstract class Stage(double[] probabilities)
{
    /// <summary>The probability of each input. None is zero.</summary>
    public double[] Probabilities { get; } = probabilities;

    public abstract int Successor(int state, int input);

    /// <summary>Writes the successor under every input.</summary>
    public abstract void Successors(int state, Span<int> successors);
}

/// <summary>A stage in the user's own types of state and input.</summary>
internal sealed class Stage<TState, TInput>(
    StateSpace<TState> space, TInput[] inputs, double[] probabilities, Func<TState, TInput, TState> transition)
    : Stage(probabilities)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int Successor(int state, int input) => Apply(space.StateAt(state), inputs[input]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Successors(int state, Span<int> successors)
    {
        TState from = space.StateAt(state);
        for (int input = 0; input < inputs.Length; input++)
        {
            successors[input] = Apply(from, inputs[input]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Apply(TState from, TInput input)
    {
        TState to = transition(from, input);
        int index = space.IndexOf(to);
        return index >= 0 ? index : throw Escaped(from, input, to);
    }

    private DimensioningException Escaped(TState from, TInput input, TState to) => DimensioningException.InvalidInput(
        $"the input {input} takes the state {from} to {to}, outside the {space} grid. Clamp it, or enlarge the grid.");
}

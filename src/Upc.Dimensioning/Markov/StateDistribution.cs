using Upc.Dimensioning.Distributions;

namespace Upc.Dimensioning.Markov;

/// <summary>A probability for each state of a <see cref="MarkovModel{TState}"/>.</summary>
/// <typeparam name="TState">The model's state.</typeparam>
public sealed class StateDistribution<TState>
{
    private readonly StateSpace<TState> _space;

    internal StateDistribution(StateSpace<TState> space, double[] probabilities) =>
        (_space, Probabilities) = (space, probabilities);

    /// <summary>The states that carry probability, in the order of the grid.</summary>
    public IEnumerable<(TState State, double Probability)> Support
    {
        get
        {
            for (int index = 0; index < Probabilities.Length; index++)
            {
                if (Probabilities[index] > 0)
                {
                    yield return (_space.StateAt(index), Probabilities[index]);
                }
            }
        }
    }

    internal double[] Probabilities { get; }

    /// <summary>The probability of one state; 0 outside the grid.</summary>
    public double this[TState state] => _space.IndexOf(state) is >= 0 and int index ? Probabilities[index] : 0;

    /// <summary>The probability of an event, summed over its own states so that a rare one keeps its digits.</summary>
    public double Probability(Func<TState, bool> happens) => Mean(state => happens(state) ? 1 : 0);

    /// <summary>The expected value of a function of the state.</summary>
    public double Mean(Func<TState, double> value) => Support.Sum(entry => entry.Probability * value(entry.State));

    /// <summary>The distribution of a whole-numbered function of the state, such as one coordinate.</summary>
    public Distribution Marginal(Func<TState, int> value) =>
        Distribution.FromWeights(Support.Select(entry => (value(entry.State), entry.Probability)));
}

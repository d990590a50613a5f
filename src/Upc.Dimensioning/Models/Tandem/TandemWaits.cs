using Upc.Dimensioning.Distributions;

namespace Upc.Dimensioning.Models.Tandem;

/// <summary>
/// What a cell of the observed connection finds in <see cref="TandemQueues"/>. A wait is the number of cells ahead of
/// it, and in the second queue a wait equal to the size stands for a lost cell.
/// </summary>
public sealed class TandemWaits
{
    /// <summary>Given a rarer wait, the tail of the second queue would lie below what the solver vouches for.</summary>
    internal const double RarestWait = 1e-100;

    private readonly List<(double Probability, Distribution Found)> _byFirstWait;
    private readonly int _size;
    private readonly int _longestFirstWait;

    internal TandemWaits(List<(double Probability, Distribution Found)> byFirstWait, int size, int longestFirstWait)
    {
        (_byFirstWait, _size, _longestFirstWait) = (byFirstWait, size, longestFirstWait);
        First = Distribution.FromWeights(byFirstWait.Select((given, wait) => (wait, given.Probability)));
        Second = Distribution.FromWeights(
            from given in byFirstWait
            from found in given.Found.Support
            select (found.Value, given.Probability * found.Probability));
    }

    /// <summary>The wait in the first queue.</summary>
    public Distribution First { get; }

    /// <summary>The wait in the second queue.</summary>
    public Distribution Second { get; }

    /// <summary>The share of the connection's cells that find the second queue full.</summary>
    public double LossRatio => Second[_size];

    /// <summary>The coefficient of correlation between the two waits; 0 if either never varies.</summary>
    public double Correlation
    {
        get
        {
            (double firstMean, double secondMean) = (First.Mean, Second.Mean);
            double covariance = First.Expect(wait => (wait - firstMean) * (_byFirstWait[wait].Found.Mean - secondMean));
            return First.Variance * Second.Variance is > 0 and double product ? covariance / Math.Sqrt(product) : 0;
        }
    }

    /// <summary>
    /// The wait in the second queue of the cells that waited <paramref name="firstWait"/> in the first.
    /// </summary>
    /// <exception cref="DimensioningException">That wait was not solved for, or is rarer than 1e-100.</exception>
    public Distribution SecondGiven(int firstWait)
    {
        DimensioningException.ThrowUnless(
            firstWait >= 0 && firstWait <= _longestFirstWait,
            $"the queues were solved for first waits from 0 to {_longestFirstWait}, not {firstWait}.");
        DimensioningException.ThrowUnless(
            firstWait < _byFirstWait.Count,
            $"a wait of {firstWait} in the first queue is rarer than {RarestWait} at this load. " +
            $"Ask about one of at most {_byFirstWait.Count - 1}.");
        return _byFirstWait[firstWait].Found;
    }

    /// <summary>
    /// The larger of the shares of all cells, and of the lost ones, that waited at least so long at first.
    /// </summary>
    internal double ShareDueToWaitsFrom(int firstWait)
    {
        double lost = _byFirstWait.Skip(firstWait).Sum(given => given.Probability * given.Found[_size]);
        return Math.Max(First.AtLeast(firstWait), lost > 0 ? lost / LossRatio : 0);
    }
}

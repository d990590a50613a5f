using System.Numerics;
using MathNet.Numerics.IntegralTransforms;
using Upc.Dimensioning.Distributions;
using static Upc.Dimensioning.DimensioningException;

namespace Upc.Dimensioning.Models.Renewal;

/// <summary>
/// The steady-state wait in a discrete-time GI/GI/1 queue with unlimited room: W' = max(W + B - A, 0).
/// </summary>
public static class WaitingTime
{
    /// <summary>The tail is followed down to this level, and its last ten decades absorb the cut.</summary>
    private const double LowestLevel = 1e-32;

    private const double LowestAccurateLevel = 1e-20;
    private const double RelativeError = 1e-12;
    private const double MaxOperations = 2e11;
    private const int MaxFftLength = 1 << 23;

    /// <summary>The share of the tail's decay that is taken out before the transform.</summary>
    private const double Tilt = 0.9;

    /// <summary>
    /// Iterates Lindley's equation from an empty queue, for as many steps as Chernoff's bound needs to prove tails down
    /// to 1e-20 right in relative terms. That is slow near full load, where <see cref="ByCepstrum"/> is not.
    /// </summary>
    /// <exception cref="DimensioningException">The load is 1 or more, or convergence would take too long.</exception>
    public static Distribution ByIteration(Distribution gaps, Distribution service, SolveControl control = default)
    {
        if (StepOf(gaps, service) is not { } step)
        {
            return Distribution.Deterministic(0);
        }

        double decay = TailDecay.Rate(step);
        double states = StatesDownTo(LowestLevel, step, decay);
        double iterations = IterationsNeeded(step, decay);
        step = step.SweepUpTo(Math.Min(-step.Times(-1).UpperQuantile(LowestAccurateLevel), -1));
        if (!(iterations * states * step.Support.Count() <= MaxOperations))
        {
            throw NotConverged(
                $"the iteration needs {iterations:N0} steps over {states:N0} values to converge. Use the cepstrum.");
        }

        var wait = Distribution.Deterministic(0);
        for (int done = 0; done < iterations; done++)
        {
            control.Checkpoint("iterating", done / iterations);
            wait = wait.Plus(step).Clamp(0, (int)states);
        }

        return wait;
    }

    /// <summary>
    /// Splits the spectrum of the step into its causal and anticausal factors by the complex cepstrum. The transform is
    /// taken on a circle just inside the tail's pole, not on the unit circle, so tails down to 1e-20 are right in
    /// relative terms, and neither the phase nor steps with a common factor need special care.
    /// </summary>
    /// <exception cref="DimensioningException">The load is 1 or more, or too close to it.</exception>
    public static Distribution ByCepstrum(Distribution gaps, Distribution service)
    {
        if (StepOf(gaps, service) is not { } step)
        {
            return Distribution.Deterministic(0);
        }

        double decay = TailDecay.Rate(step);
        double needed = 2 * StatesDownTo(1e-17, step, (1 - Tilt) * decay);
        if (!(needed <= MaxFftLength))
        {
            throw TooLarge(
                $"the wait needs a transform of {needed:N0} points, and the limit is {MaxFftLength:N0}. " +
                "Lower the load or use a coarser unit of time.");
        }

        var signal = new Complex[BitOperations.RoundUpToPowerOf2((uint)needed)];
        foreach ((int value, double probability) in step.Support)
        {
            signal[value & (signal.Length - 1)] += Math.Exp(Math.Log(probability) + (Tilt * decay * value));
        }

        MapSpectrum(signal, z => -Complex.Log(1 - z));
        signal[0] = 0;
        signal.AsSpan(signal.Length / 2).Clear();
        MapSpectrum(signal, Complex.Exp);
        return Distribution.FromWeights(
        [
            .. signal.Take((int)StatesDownTo(LowestLevel, step, decay))
                .Select((tilted, wait) => Math.Max(tilted.Real, 0) * Math.Exp(-Tilt * decay * wait)),
        ]);
    }

    /// <summary>Service less gap, or null if that is never positive and so nobody waits.</summary>
    private static Distribution? StepOf(Distribution gaps, Distribution service)
    {
        BoundedDelayQueue.CheckTimes(gaps, service);
        double load = service.Mean / gaps.Mean;
        return service.Max <= gaps.Min ? null
            : load < 1 - 1e-12 ? service.Minus(gaps)
            : throw Overloaded(
                $"the load is {load:G4}, so the wait grows for ever. Lower it below 1, or bound the wait.");
    }

    private static double StatesDownTo(double level, Distribution step, double decay) =>
        Math.Ceiling(-Math.Log(level) / decay) + step.Max + 1;

    /// <summary>
    /// After n steps a tail at k is short by at most exp(-sk) m^n / (1 - m), for any s with m = E[exp(s step)] &lt; 1,
    /// and the tail itself is at least exp(-θ(k + the longest step)).
    /// </summary>
    private static double IterationsNeeded(Distribution step, double decay)
    {
        double farthest = StatesDownTo(LowestAccurateLevel, step, decay);
        return Enumerable.Range(1, 19).Select(twentieths => decay * twentieths / 20).Min(rate =>
        {
            double moment = Math.Min(TailDecay.Moment(step, rate), Math.BitDecrement(1.0));
            double excess = ((decay - rate) * farthest) + (decay * step.Max) - Math.Log(RelativeError * (1 - moment));
            return Math.Ceiling(excess / -Math.Log(moment));
        });
    }

    private static void MapSpectrum(Complex[] signal, Func<Complex, Complex> function)
    {
        Fourier.Forward(signal, FourierOptions.Matlab);
        for (int i = 0; i < signal.Length; i++)
        {
            signal[i] = function(signal[i]);
        }

        Fourier.Inverse(signal, FourierOptions.Matlab);
    }
}

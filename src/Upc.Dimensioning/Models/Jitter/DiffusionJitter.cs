using MathNet.Numerics;
using Upc.Dimensioning.Distributions;
using static Upc.Dimensioning.DimensioningException;

namespace Upc.Dimensioning.Models.Jitter;

/// <summary>
/// A constant-rate stream behind one multiplexer with Poisson background, in the diffusion approximation of Molnár,
/// Blaabjerg and Christiansen: the multiplexer's work is a Brownian motion reflected at zero.
/// </summary>
public sealed class DiffusionJitter : JitterModel
{
    /// <summary>Closer to 1, the closed forms cancel too much for double precision.</summary>
    internal const double MaxLoad = 0.9999;

    private readonly double _drift;

    /// <summary>Matches the motion to the multiplexer's drift and to the decay of its tail.</summary>
    /// <param name="periodSlots">The stream's period.</param>
    /// <param name="load">The multiplexer's load, the stream included.</param>
    public DiffusionJitter(double periodSlots, double load)
        : base(periodSlots)
    {
        if (load > MaxLoad)
        {
            throw Overloaded($"the multiplexer's load is {load}, and the model needs {MaxLoad} or less.");
        }

        ThrowUnless(
            load * periodSlots > 1,
            $"the multiplexer's load includes the stream's own {1 / periodSlots:G4}, so it must be above " +
            $"that, not {load}.");
        (Load, _drift) = (load, load - 1);
        double ratio = (periodSlots - 1) / ((load * periodSlots) - 1);

        // (exp(θ) - 1) / θ, in a form that does not cancel. Math.NET's Expm1 has only nine digits near 0.
        DecayRate = Root.OfRising(rate => (2 * Math.Exp(rate / 2) * Math.Sinh(rate / 2) / rate) - ratio, 0, 100);
        VariancePerSlot = -2 * _drift / DecayRate;
    }

    /// <summary>The multiplexer's load.</summary>
    public double Load { get; }

    /// <summary>θ: the wait in the multiplexer exceeds x slots with probability exp(-θx).</summary>
    public double DecayRate { get; }

    /// <summary>σ², the variance that the work gains in a slot.</summary>
    internal double VariancePerSlot { get; }

    /// <summary>
    /// The probability that a cell waits at most so many slots longer than the one some cells before it.
    /// </summary>
    public double DelayChangeAtMost(int cellsApart, double slots)
    {
        CheckCells(cellsApart);
        return slots > 0 ? 1 - ChangeBeyond(cellsApart, slots) : ChangeBeyond(cellsApart, slots);
    }

    /// <summary>The probability of at least so many more cells in a window opened by a cell.</summary>
    public double AtLeastAfterCell(int cells, double windowSlots) =>
        DelayChangeAtMost(cells, CheckWindow(windowSlots) - (cells * PeriodSlots));

    /// <summary>
    /// The probability of at least so many cells in a window opened at a random instant. The model gives negative gaps
    /// some weight, so for one cell in a long window this may slightly exceed 1.
    /// </summary>
    public double AtLeastInWindow(int cells, double windowSlots)
    {
        CheckCells(cells);
        double undisturbed = Math.Clamp((CheckWindow(windowSlots) / PeriodSlots) - cells + 1, 0, 1);
        return undisturbed + ExcessByJitter(cells - 1, windowSlots) - ExcessByJitter(cells, windowSlots);
    }

    /// <summary>The mean number of cells beyond the first <paramref name="cells"/> in a random window.</summary>
    internal double MeanExcessInWindow(int cells, double windowSlots)
    {
        ThrowUnless(cells >= 0, $"a count of cells is at least 0, not {cells}.");
        return Math.Max((CheckWindow(windowSlots) / PeriodSlots) - cells, 0) + ExcessByJitter(cells, windowSlots);
    }

    /// <summary>
    /// The index of dispersion for intervals: the variance of so many consecutive gaps, over their number and the
    /// squared period. For one gap it is the squared coefficient of variation.
    /// </summary>
    public double IndexOfDispersion(int gaps)
    {
        CheckCells(gaps);
        double time = gaps * PeriodSlots;
        double a = _drift * Math.Sqrt(time / VariancePerSlot);
        double scaled = (SpecialFunctions.Erf(-a / Constants.Sqrt2) / (2 * a * a))
            + ((2 + (a * a)) * Normal(a))
            + (((1 / a) + a) * NormalDensity(a));
        return scaled * VariancePerSlot / PeriodSlots;
    }

    internal override (CountLaw AtRandom, CountLaw AfterCell) CountsIn(int windowSlots)
    {
        double periods = windowSlots / PeriodSlots;
        return (CountLaw.Around((int)periods, AtRandom), CountLaw.Around((int)periods, AfterCell));

        // Each law is the undisturbed one plus differences of small terms, so its tails keep their relative accuracy.
        double AtRandom(int count) => UndisturbedWeight(periods, count)
            + ExcessByJitter(count - 1, windowSlots)
            - (2 * ExcessByJitter(count, windowSlots))
            + ExcessByJitter(count + 1, windowSlots);

        double AfterCell(int count) =>
            (count == (int)periods ? 1 : 0) + AtLeastByJitter(count) - AtLeastByJitter(count + 1);

        double AtLeastByJitter(int count) =>
            count == 0 ? 0 : (count <= periods ? -1 : 1) * ChangeBeyond(count, windowSlots - (count * PeriodSlots));
    }

    private static double Normal(double x) => SpecialFunctions.Erfc(-x / Constants.Sqrt2) / 2;

    private static double NormalDensity(double x) => Math.Exp(-x * x / 2) / Constants.Sqrt2Pi;

    private static void CheckCells(int cells) => ThrowUnless(cells >= 1, $"the count must be at least 1, not {cells}.");

    private static double CheckWindow(double slots) =>
        slots is >= 0 and <= 1e9 ? slots : throw InvalidInput($"a window is from 0 to 1e9 slots long, not {slots}.");

    /// <summary>The change of the wait is symmetric. This is the one tail of it that lies beyond a distance.</summary>
    private double ChangeBeyond(int cellsApart, double distance)
    {
        (double reflected, double free, _) = Terms(cellsApart, distance);
        return (reflected + Normal(free)) / 2;
    }

    /// <summary>The integral of <see cref="ChangeBeyond"/> from a distance outwards.</summary>
    private double ChangeIntegral(int cellsApart, double distance)
    {
        (double reflected, double free, double spread) = Terms(cellsApart, distance);
        double below = Normal(free);
        return ((reflected - below) / (2 * DecayRate)) + (spread * ((free * below) + NormalDensity(free)) / 2);
    }

    private (double Reflected, double Free, double Spread) Terms(int cellsApart, double distance)
    {
        double time = cellsApart * PeriodSlots;
        double spread = Math.Sqrt(VariancePerSlot * time);
        double x = -Math.Abs(distance);
        double reflected = Math.Exp(DecayRate * x) * Normal((x - (_drift * time)) / spread);
        return (reflected, (x + (_drift * time)) / spread, spread);
    }

    /// <summary>What jitter adds to <see cref="MeanExcessInWindow"/>.</summary>
    private double ExcessByJitter(int cells, double windowSlots) => cells <= 0
        ? 0
        : (ChangeIntegral(cells, windowSlots - (cells * PeriodSlots)) - ChangeIntegral(cells, cells * PeriodSlots))
            / PeriodSlots;
}

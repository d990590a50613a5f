using System.Numerics;

namespace Upc.Dimensioning.Models.Jitter;

/// <summary>A count's weights times exp(tilt × (count - centre)), scaled so that the greatest is 1.</summary>
internal readonly struct TiltedLaw
{
    private const double NegligibleLog = -50;

    private readonly double[] _weights;
    private readonly int _firstOffset;

    public TiltedLaw(CountLaw law, double tilt, int centre)
    {
        double[] logs = new double[law.Weights.Length];
        for (int i = 0; i < logs.Length; i++)
        {
            logs[i] = Math.Log(Math.Abs(law.Weights[i])) + (tilt * (law.First + i - centre));
        }

        double peak = LogScale = logs.Max();
        int start = Array.FindIndex(logs, log => log - peak > NegligibleLog);
        _firstOffset = law.First + start - centre;
        _weights = new double[Array.FindLastIndex(logs, log => log - peak > NegligibleLog) - start + 1];
        (double mass, double first, double second) = (0, 0, 0);
        for (int i = 0; i < _weights.Length; i++)
        {
            (double weight, double offset) = (Math.Exp(logs[start + i] - peak), _firstOffset + i);
            _weights[i] = Math.CopySign(weight, law.Weights[start + i]);
            (mass, first, second) = (mass + weight, first + (weight * offset), second + (weight * offset * offset));
        }

        (Mass, MeanOffset) = (mass, first / mass);
        Variance = Math.Max((second / mass) - (MeanOffset * MeanOffset), 0);
    }

    /// <summary>The logarithm of the factor that was taken out of the weights.</summary>
    public double LogScale { get; }

    /// <summary>The sum of the scaled weights.</summary>
    public double Mass { get; }

    /// <summary>The mean count, less the centre.</summary>
    public double MeanOffset { get; }

    public double Variance { get; }

    /// <summary>The characteristic function of the count less the centre.</summary>
    public Complex At(double angle)
    {
        var turn = Complex.FromPolarCoordinates(1, angle);
        Complex sum = 0;
        for (int i = _weights.Length - 1; i >= 0; i--)
        {
            sum = (sum * turn) + _weights[i];
        }

        return sum * Complex.FromPolarCoordinates(1 / Mass, angle * _firstOffset);
    }
}

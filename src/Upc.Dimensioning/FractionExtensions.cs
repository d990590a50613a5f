using System.Numerics;
using Upc.Core.Contracts;

namespace Upc.Dimensioning;

/// <summary>Takes exact numbers into floating point, which the firmware model itself does without.</summary>
public static class FractionExtensions
{
    /// <summary>The value as a double, also where the numerator or denominator alone would overflow one.</summary>
    public static double ToDouble(this Fraction value)
    {
        int top = ExcessBits(value.Numerator);
        int bottom = ExcessBits(value.Denominator);
        return Math.ScaleB((double)(value.Numerator >> top) / (double)(value.Denominator >> bottom), top - bottom);

        static int ExcessBits(BigInteger number) => (int)Math.Max(0, number.GetBitLength() - 500);
    }
}

using System.Numerics;
using Upc.Core.Contracts;

namespace Upc.Core.Tests.Reference;

/// <summary>Schoolbook fractions, so that the reference shares no arithmetic with the engine.</summary>
internal readonly record struct Rational(BigInteger Top, BigInteger Bottom)
{
    public static implicit operator Rational(long value) => new(value, 1);

    public static implicit operator Rational(Fraction value) => new(value.Numerator, value.Denominator);

    public static Rational operator +(Rational a, Rational b) =>
        Reduce((a.Top * b.Bottom) + (b.Top * a.Bottom), a.Bottom * b.Bottom);

    public static Rational operator -(Rational a, Rational b) => a + new Rational(-b.Top, b.Bottom);

    public static Rational operator *(Rational a, Rational b) => Reduce(a.Top * b.Top, a.Bottom * b.Bottom);

    public static Rational operator /(Rational a, Rational b) => Reduce(a.Top * b.Bottom, a.Bottom * b.Top);

    public static bool operator <(Rational a, Rational b) => a.Top * b.Bottom < b.Top * a.Bottom;

    public static bool operator >(Rational a, Rational b) => b < a;

    public static bool operator <=(Rational a, Rational b) => !(b < a);

    public static bool operator >=(Rational a, Rational b) => !(a < b);

    public static Rational Max(Rational a, Rational b) => a > b ? a : b;

    public Rational Floor() => new((Top - (((Top % Bottom) + Bottom) % Bottom)) / Bottom, 1);

    public Rational Ceiling() => Bottom.IsOne ? this : Floor() + 1;

    public override string ToString() => Bottom.IsOne ? $"{Top}" : $"{Top}/{Bottom}";

    private static Rational Reduce(BigInteger top, BigInteger bottom)
    {
        BigInteger divisor = BigInteger.GreatestCommonDivisor(top, bottom) * bottom.Sign;
        return new Rational(top / divisor, bottom / divisor);
    }
}

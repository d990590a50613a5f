namespace Upc.Core.Tests.Reference;

/// <summary>GCRA(T, τ) word for word, in fractions of any size.</summary>
internal sealed class NaiveGcra(Rational interval, Rational tolerance)
{
    public Rational? Tat { get; private set; }

    /// <summary>With fraction bits, the interval is rounded down and the tolerance up.</summary>
    public static NaiveGcra Rounded(Rational interval, Rational tolerance, int? fractionBits)
    {
        if (fractionBits is not int bits)
        {
            return new NaiveGcra(interval, tolerance);
        }

        Rational scale = 1L << bits;
        return new NaiveGcra((interval * scale).Floor() / scale, (tolerance * scale).Ceiling() / scale);
    }

    public bool Conforms(long slot) => Tat is not { } tat || slot >= tat - tolerance;

    public void Charge(long slot) => Tat = Rational.Max(slot, Tat ?? slot) + interval;

    public bool TryPass(long slot)
    {
        bool conforms = Conforms(slot);
        if (conforms)
        {
            Charge(slot);
        }

        return conforms;
    }
}

namespace Upc.Core.Contracts;

/// <summary>An exact length of time, in cell slots of one link. <see cref="Link"/> converts from seconds.</summary>
/// <param name="Slots">The length in slots, which may be fractional.</param>
public readonly record struct SlotSpan(Fraction Slots)
{
    /// <summary>A length given as a quotient of slots, such as 17/5.</summary>
    public SlotSpan(long numerator, long denominator)
        : this(new Fraction(numerator, denominator))
    {
    }

    /// <summary>A whole number of slots.</summary>
    public static implicit operator SlotSpan(long slots) => new(slots);

    /// <summary>The exact number of slots, such as <c>17/5</c>.</summary>
    public override string ToString() => Slots.ToString();
}

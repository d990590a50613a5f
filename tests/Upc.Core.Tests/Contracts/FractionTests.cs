using Upc.Core.Contracts;

namespace Upc.Core.Tests.Contracts;

public class FractionTests
{
    [Theory]
    [InlineData("17/5", 17, 5)]
    [InlineData("3.4", 17, 5)]
    [InlineData("34/10", 17, 5)]
    [InlineData("-0.25", -1, 4)]
    [InlineData("2.5e-3", 1, 400)]
    [InlineData("1E3", 1000, 1)]
    public void TextIsReadExactlyAndInLowestTerms(string text, int numerator, int denominator)
    {
        var value = Fraction.Parse(text);

        Assert.Equal((numerator, denominator), ((int)value.Numerator, (int)value.Denominator));
    }

    [Theory]
    [InlineData("")]
    [InlineData("1/0")]
    [InlineData("1.2.3")]
    [InlineData("1,5")]
    [InlineData("1e999999999")]
    public void OtherTextIsRefused(string text) => Assert.False(Fraction.TryParse(text, out _));

    [Theory]
    [InlineData(7, 2, 3, 4)]
    [InlineData(-7, 2, -4, -3)]
    [InlineData(7, -2, -4, -3)]
    [InlineData(-6, 2, -3, -3)]
    public void RoundingGoesByValueAndNotBySize(int numerator, int denominator, int floor, int ceiling)
    {
        var value = new Fraction(numerator, denominator);

        Assert.Equal((floor, ceiling), ((int)value.Floor(), (int)value.Ceiling()));
    }

    [Fact]
    public void TheDefaultValueIsZero() => Assert.Equal(new Fraction(1, 3), default(Fraction) + new Fraction(1, 3));
}

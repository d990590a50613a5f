namespace Upc.Tests.Support;

/// <summary>Compares in relative terms, since any absolute tolerance would pass every tiny probability.</summary>
internal static class Relative
{
    public static void Equal(double expected, double actual, double tolerance, string? place = null) =>
        Assert.True(
            Math.Abs(actual - expected) <= tolerance * Math.Abs(expected),
            $"{place} Expected {expected:R}, got {actual:R}: "
            + $"off by {(actual - expected) / expected:E1}, not {tolerance:E0}.");
}

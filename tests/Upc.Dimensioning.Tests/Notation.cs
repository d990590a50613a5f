using System.Globalization;
using Upc.Dimensioning.Distributions;

namespace Upc.Dimensioning.Tests;

/// <summary>Reads distributions as vectors/models writes them.</summary>
internal static class Notation
{
    public static Distribution DistributionOf(this ModelValues row, string column) => Parse(row[column]);

    public static Distribution Parse(string text) => text.Split(['(', ';', ')']) switch
    {
        ["Geo1", var p, ""] => Distribution.Geometric(Number(p)),
        ["TGeo1", var p, var max, ""] => Parse($"Geo1({p})").Truncate(1, (int)Number(max)),
        ["NB", var mean, var variation, ""] =>
            Distribution.NegativeBinomial(Number(mean), Number(variation)),
        _ => Distribution.FromProbabilities(
            text.Split(' ').Select(pair => pair.Split(':')).Select(pair => ((int)Number(pair[0]), Number(pair[1])))),
    };

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}

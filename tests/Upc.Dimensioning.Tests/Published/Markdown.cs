using System.Globalization;

namespace Upc.Dimensioning.Tests.Published;

/// <summary>Writes the tables of the page.</summary>
internal static class Markdown
{
    public static string Table(IEnumerable<string> headings, IEnumerable<IEnumerable<string>> rows) =>
        $"{Row(headings)}|{string.Concat(headings.Select(_ => "---|"))}\n{string.Concat(rows.Select(Row))}";

    /// <summary>Lays out a file of one value a row as the paper prints it.</summary>
    /// <param name="values">The rows of the file.</param>
    /// <param name="keys">The columns that name a row of the table, each with its heading.</param>
    /// <param name="headingOf">The column of the table that a value goes in.</param>
    /// <param name="compute">The library's value.</param>
    public static string Pivot(
        IEnumerable<ModelValues> values,
        (string Column, string Heading)[] keys,
        Func<ModelValues, string> headingOf,
        Func<ModelValues, double> compute) => Table(
            [.. keys.Select(key => key.Heading), .. values.Select(headingOf).Distinct()],
            values.GroupBy(value => string.Join(',', keys.Select(key => value[key.Column]))).Select(row => (string[])
            [
                .. row.Key.Split(','),
                .. values.Select(headingOf).Distinct()
                    .Select(heading => row.Single(value => headingOf(value) == heading))
                    .Select(value => Compare(value["published"], compute(value))),
            ]));

    /// <summary>
    /// The printed figure alone if the computed one rounds to it. Otherwise both, the computed one in bold if it is
    /// off by more than 1% and by more than one unit of the last printed digit.
    /// </summary>
    public static string Compare(string printed, double computed)
    {
        if (printed is "")
        {
            return $"– → {Number(computed)}";
        }

        string[] parts = printed.Split('e');
        int decimals = parts[0].Split('.') is [_, string fraction] ? fraction.Length : 0;
        double lastDigit = Math.Pow(10, (parts is [_, string exponent] ? Parse(exponent) : 0) - decimals);
        double error = Math.Abs(computed - Parse(printed));
        string shown = computed.ToString(
            parts.Length > 1 ? $"0.{new string('0', decimals)}e-0" : $"F{decimals}", CultureInfo.InvariantCulture);
        return error <= 0.500001 * lastDigit ? printed
            : error > 0.01 * computed && error > 1.5 * lastDigit ? $"{printed} → **{shown}**"
            : $"{printed} → {shown}";
    }

    /// <summary>Four digits at most.</summary>
    public static string Number(double value) =>
        value.ToString(value is > 0 and < 1e-3 ? "0.00e-0" : value < 1e4 ? "G4" : "N0", CultureInfo.InvariantCulture);

    private static double Parse(string number) => double.Parse(number, CultureInfo.InvariantCulture);

    private static string Row(IEnumerable<string> cells) => $"| {string.Join(" | ", cells)} |\n";
}

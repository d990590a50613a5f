using System.Globalization;
using Microsoft.VisualBasic.FileIO;

namespace Upc.Tests.Support;

/// <summary>One row of a table of reference values in vectors/models.</summary>
internal sealed class ModelValues(string place, Dictionary<string, string> fields)
{
    /// <summary>The value to test against.</summary>
    public double Recomputed => Number("recomputed");

    public string this[string column] => fields[column];

    /// <summary>The rows of <c>vectors/models/TABLE.csv</c>. There is at least one.</summary>
    public static IReadOnlyList<ModelValues> Read(string table)
    {
        using var parser = new TextFieldParser(Repository.PathOf($"vectors/models/{table}.csv")) { Delimiters = [","] };
        string[] header = parser.ReadFields()!;
        List<ModelValues> rows = [];
        while (parser.ReadFields() is { } row)
        {
            rows.Add(new ModelValues($"{table}.csv, line {rows.Count + 2}", header.Zip(row).ToDictionary()));
        }

        return rows.Count > 0 ? rows : throw new InvalidDataException($"{table}.csv has no rows.");
    }

    public int Integer(string column) => int.Parse(this[column], CultureInfo.InvariantCulture);

    /// <summary>A decimal, or a fraction such as 17/5.</summary>
    public double Number(string column) =>
        this[column].Split('/').Select(part => double.Parse(part, CultureInfo.InvariantCulture))
            .Aggregate((a, b) => a / b);

    /// <summary>
    /// Fails, naming this row, unless <paramref name="actual"/> is relatively close to the column's value.
    /// </summary>
    public void AssertMatches(double actual, double relativeTolerance, string column = "recomputed") =>
        Relative.Equal(Number(column), actual, relativeTolerance, place);

    public override string ToString() => place;
}

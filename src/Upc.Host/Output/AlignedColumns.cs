using System.Text;

namespace Upc.Host.Output;

/// <summary>
/// A plain table that is the same on a terminal and in a file: never wrapped, so that its rows can be searched.
/// A column with nothing in it is left out.
/// </summary>
/// <param name="headings">Columns are aligned right, but for those whose heading starts with <c>&lt;</c>.</param>
internal sealed class AlignedColumns(params string[] headings)
{
    private readonly List<string[]> _rows = [];

    public void Add(params string?[] cells) =>
        _rows.Add(Array.ConvertAll(cells, cell => Terminal.Printable(cell ?? "")));

    public void WriteTo(TextWriter output, string indent = "")
    {
        if (output is ITableWriter tables)
        {
            tables.WriteTable(headings, _rows);
            return;
        }

        string[][] rows = [Array.ConvertAll(headings, heading => heading.TrimStart('<')), .. _rows];
        StringBuilder[] lines = Array.ConvertAll(rows, _ => new StringBuilder(indent));
        for (int column = 0; column < headings.Length; column++)
        {
            if (_rows.TrueForAll(row => row[column] is ""))
            {
                continue;
            }

            int width = rows.Max(row => row[column].Length);
            for (int row = 0; row < rows.Length; row++)
            {
                string cell = rows[row][column];
                lines[row].Append(headings[column].StartsWith('<') ? cell.PadRight(width) : cell.PadLeft(width));
                lines[row].Append("  ");
            }
        }

        Array.ForEach(lines, line => output.WriteLine(line.ToString().TrimEnd()));
    }
}

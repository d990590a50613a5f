using System.Text;

namespace Upc.Host.Output;

/// <summary>
/// A plain table. In a file or a pipe each row is one line, so that it can be searched. On a screen that is too narrow,
/// text in the last column wraps, or the table goes on below with its first column again. An empty column is left out.
/// </summary>
/// <param name="headings">Columns are aligned right, but for those whose heading starts with <c>&lt;</c>.</param>
internal sealed class AlignedColumns(params string[] headings)
{
    private const int Gap = 2;
    private const int LeastWrappedWidth = 24;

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
        List<Column> columns =
        [
            .. Enumerable.Range(0, headings.Length)
                .Where(index => _rows.Exists(row => row[index] is not ""))
                .Select(i => new Column(i, rows.Max(row => row[i].Length), IsText: headings[i].StartsWith('<'))),
        ];
        List<List<Column>> parts =
            output is ScreenWriter screen && columns is not [] ? Fit(columns, screen.Width - indent.Length) : [columns];
        foreach (List<Column> part in parts)
        {
            output.Write(part == parts[0] ? "" : output.NewLine);
            Array.ForEach(rows, row => WriteRow(output, indent, row, part));
        }
    }

    private static List<List<Column>> Fit(List<Column> columns, int width)
    {
        List<List<Column>> parts = [[columns[0]]];
        foreach (Column column in columns.Skip(1))
        {
            bool mayWrap = column.IsText && column == columns[^1];
            int needed = mayWrap ? Math.Min(column.Width, LeastWrappedWidth) : column.Width;
            if (needed > Room() && parts[^1].Count > 1)
            {
                parts.Add([columns[0]]);
            }

            parts[^1].Add(mayWrap && needed <= Room() ? column with { Width = Room() } : column);
        }

        return parts;

        int Room() => width - parts[^1].Sum(column => column.Width + Gap);
    }

    private static void WriteRow(TextWriter output, string indent, string[] row, List<Column> columns)
    {
        var line = new StringBuilder(indent);
        foreach ((int index, int width, bool isText) in columns)
        {
            (string cell, int start) = (row[index], line.Length);
            while (cell.Length > width)
            {
                int end = cell.LastIndexOf(' ', width) is > 0 and int space ? space : width;
                output.WriteLine(line.Append(cell, 0, end).ToString().TrimEnd());
                line.Clear().Append(' ', start);
                cell = cell[end..].TrimStart();
            }

            line.Append(isText ? cell.PadRight(width) : cell.PadLeft(width)).Append(' ', Gap);
        }

        output.WriteLine(line.ToString().TrimEnd());
    }

    private readonly record struct Column(int Index, int Width, bool IsText);
}

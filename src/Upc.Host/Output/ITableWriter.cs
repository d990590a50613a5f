namespace Upc.Host.Output;

/// <summary>A writer that lays tables out itself, and so is given their cells in place of aligned lines.</summary>
internal interface ITableWriter
{
    /// <param name="headings">As <see cref="AlignedColumns"/> takes them.</param>
    /// <param name="rows">A cell for each heading.</param>
    void WriteTable(IReadOnlyList<string> headings, IReadOnlyList<string[]> rows);
}

namespace Upc.Host.Output;

/// <summary>Standard output on a terminal, which has a width for tables to keep to.</summary>
internal sealed class ScreenWriter(Stream output, int width) : StreamWriter(output, leaveOpen: true)
{
    public int Width => width;
}

namespace Upc.Host.Input;

/// <summary>Bad usage or input. Its message is all the user sees, so it names the place, cause and cure.</summary>
internal sealed class InputException : Exception
{
    /// <param name="place">An option (<c>--pcr</c>), or a file with its line or byte offset.</param>
    /// <param name="problem">The cause and the cure.</param>
    /// <param name="inner">The failure behind it, if any.</param>
    public InputException(string place, string problem, Exception? inner = null)
        : base($"{place}: {problem}", inner)
    {
    }

    public static InputException AtLine(string file, long line, string problem) => new($"{file}, line {line}", problem);

    public static InputException AtByte(string file, long offset, string problem) =>
        new($"{file}, byte {offset}", problem);
}

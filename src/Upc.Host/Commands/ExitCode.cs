namespace Upc.Host.Commands;

internal static class ExitCode
{
    public const int Done = 0;

    /// <summary>A check that was asked for failed, or a target cannot be met.</summary>
    public const int CheckFailed = 1;

    public const int BadInput = 2;

    /// <summary>What shells report for Ctrl-C.</summary>
    public const int Interrupted = 130;

    /// <summary>What shells report for a writer whose reader has gone.</summary>
    public const int PipeClosed = 141;
}

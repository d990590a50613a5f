namespace Upc.Dimensioning;

/// <summary>
/// Lets a caller watch and stop a long computation. It is the last parameter of every method that may take long, and
/// its default value does neither.
/// </summary>
/// <param name="Progress">Told often, so it should be cheap.</param>
/// <param name="Cancellation">Ends the computation with an <see cref="OperationCanceledException"/>.</param>
public readonly record struct SolveControl(IProgress<SolveProgress>? Progress, CancellationToken Cancellation)
{
    /// <summary>Reports progress, and throws if the caller has asked to stop. Call it every few milliseconds.</summary>
    internal void Checkpoint(string stage, double? fractionDone = null)
    {
        Cancellation.ThrowIfCancellationRequested();
        Progress?.Report(new SolveProgress(stage, fractionDone));
    }
}

namespace Upc.Host.Reports.Fits;

/// <summary>The cells of one connection that the engine discarded or tagged, beside what was expected.</summary>
/// <param name="Predicted">What the fit says that the contract loses.</param>
/// <param name="Allowed">What the target allows.</param>
/// <param name="Lost">Under the contract.</param>
/// <param name="WithLessCdvt">Under the least bit less CDVT; null if that is 0 already.</param>
/// <param name="WithLessMbs">Under an MBS one cell smaller; null if that is 1 already, or there is none.</param>
internal sealed record FitCheck(long Predicted, long Allowed, long Lost, long? WithLessCdvt, long? WithLessMbs)
{
    public bool Holds => Lost == Predicted && Lost <= Allowed && !(WithLessCdvt <= Allowed || WithLessMbs <= Allowed);
}

using Upc.Dimensioning.Traffic;

namespace Upc.Host.Reports.Answers;

/// <summary>How a measurement bears on a prediction, from best to worst.</summary>
internal enum Outcome
{
    /// <summary>Nothing was predicted and nothing was seen, which by itself confirms nothing.</summary>
    NoneSeen,

    /// <summary>The prediction lies in the interval.</summary>
    Agrees,

    /// <summary>The prediction is a bound or an approximation, and errs on the safe side.</summary>
    SafeSide,

    /// <summary>Too little was seen for an interval.</summary>
    Inconclusive,
    Disagrees,
}

/// <summary>One prediction beside what the engine did.</summary>
internal sealed record Check(Figure Predicted, Measurement Measured)
{
    /// <summary>A count from a run in which nothing is random.</summary>
    public static Check Exactly(Figure predicted, double measured) =>
        new(predicted, new(measured, 1, (measured, measured)));

    public Outcome Outcome => (Measured.Interval, Predicted.Accuracy) switch
    {
        _ when Predicted.Value == 0 && Measured.Sum == 0 => Outcome.NoneSeen,
        _ when Predicted.Value == 0 && Predicted.Accuracy != Accuracy.LowerBound => Outcome.Disagrees,
        (null, _) => Outcome.Inconclusive,
        _ when Measured.Covers(Predicted.Value) => Outcome.Agrees,
        (_, Accuracy.UpperBound or Accuracy.Approximation) when Predicted.Value > Measured.Mean => Outcome.SafeSide,
        (_, Accuracy.LowerBound) when Predicted.Value < Measured.Mean => Outcome.SafeSide,
        _ => Outcome.Disagrees,
    };
}

/// <summary>An answer put to the test on the engine.</summary>
/// <param name="Cells">How many cells were sent.</param>
/// <param name="Seed">What fixed the traffic; null if nothing in it was random.</param>
/// <param name="Checks">The predictions and measurements.</param>
internal sealed record Verification(long Cells, ulong? Seed, IReadOnlyList<Check> Checks)
{
    /// <summary>If the answer's own loss is too rare to simulate, what was checked instead: "a size of 12".</summary>
    public string? LoosenedTo { get; init; }

    public Outcome Outcome => Checks.Max(check => check.Outcome);

    public bool Failed => Outcome >= Outcome.Inconclusive;

    /// <summary>The outcome in a few words, for a row of a table.</summary>
    public string Summary => $"engine: {AnswerText.Spell(Outcome)}{(LoosenedTo is null ? "" : $" at {LoosenedTo}")}";

    public string Conclusion => Outcome switch
    {
        Outcome.NoneSeen => "No loss was predicted and none was seen, which by itself is no confirmation.",
        Outcome.Agrees => "The engine agrees with the model.",
        Outcome.SafeSide => "The model errs on the safe side of the engine.",
        Outcome.Inconclusive => "Too few losses were seen to confirm anything. Raise --verify-cells.",
        _ => "The engine does not agree with the model.",
    };
}

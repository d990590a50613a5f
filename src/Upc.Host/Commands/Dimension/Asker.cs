using Upc.Dimensioning;
using Upc.Host.Commands.Distributions;
using Upc.Host.Input;
using Upc.Host.Reports.Answers;

namespace Upc.Host.Commands.Dimension;

/// <summary>Puts a question with the options of one command line: once, or at each point of a sweep.</summary>
internal sealed class Asker(
    Question question, IReadOnlyDictionary<Parameter, string> given, Units units, Trial? trial, SolveControl control)
{
    public required DistributionArgument Distributions { get; init; }

    public Answer Ask() => Ask(given);

    /// <summary>A point that has no answer keeps its row and says why, unless none has one.</summary>
    public Sweep Sweep(SweepRange range, ProgressLine progress)
    {
        string name = range.Parameter.Name;
        if (given.ContainsKey(range.Parameter))
        {
            throw new InputException(name, "--sweep gives this its values. Leave it out.");
        }

        List<SweepPoint> points = [];
        DimensioningException? firstRefusal = null;
        foreach ((string text, double? number) in range.Values)
        {
            control.Cancellation.ThrowIfCancellationRequested();
            progress.Context = $"point {points.Count + 1} of {range.Values.Count}: ";
            try
            {
                points.Add(new(text, number, Ask(new Dictionary<Parameter, string>(given) { [range.Parameter] = text })));
            }
            catch (DimensioningException refusal)
            {
                firstRefusal ??= refusal;
                points.Add(new(text, number, Answer: null, refusal.Message));
            }
        }

        return points.Exists(point => point.Answer is not null) ? new Sweep(name[2..], points) : throw firstRefusal!;
    }

    private Answer Ask(IReadOnlyDictionary<Parameter, string> values)
    {
        var inquiry = new Inquiry(values, units, trial) { Distributions = Distributions, Control = control };
        Answer answer = question.Ask(inquiry);
        inquiry.RefuseUnread();
        return answer;
    }
}

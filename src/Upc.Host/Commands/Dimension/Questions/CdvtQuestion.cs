using Upc.Core.Contracts;
using Upc.Core.Engine;
using Upc.Dimensioning;
using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Models.Policers;
using Upc.Dimensioning.Sizing;
using Upc.Dimensioning.Traffic;
using Upc.Host.Reports.Answers;

namespace Upc.Host.Commands.Dimension.Questions;

internal sealed class CdvtQuestion() : Question(
    "cdvt",
    "The tolerance that a GCRA needs, for independent gaps or for a constant-rate stream behind a multiplexer.",
    "--interval 22 --period 24 --background negbin:4,1 --target 1e-9")
{
    /// <summary>
    /// The renewal approximation overstates losses, so it is checked where it predicts this much more.
    /// </summary>
    private const double RenewalMargin = 20;

    private readonly Parameter<SlotSpan> _interval = Parameter.Interval("--interval", "The GCRA's interval");
    private readonly Parameter<Distribution> _gaps = Parameter.Distribution("--gaps", "The slots between cells.");
    private readonly Parameter<SlotSpan> _period = Parameter.Interval("--period", "Or a constant-rate stream's period");
    private readonly MultiplexerParameters _multiplexer = new();

    private readonly Parameter<bool> _asRenewal = Parameter.Choice(
        "--model",
        "Whether to solve the multiplexer's true output (the default), or take its gaps as independent.",
        ("exact", false),
        ("renewal", true));

    private readonly Parameter<double> _target = Parameter.Target();
    private readonly Parameter<SlotSpan> _tolerance =
        Parameter.Time("--tolerance", "The tolerance to find the loss of.");

    public override IReadOnlyList<Parameter> Parameters =>
        [_interval, _gaps, _period, .. _multiplexer.All, _asRenewal, _target, _tolerance];

    public override bool Configures => true;

    public override bool Verifies => true;

    public override Answer Ask(Inquiry inquiry)
    {
        SlotSpan interval = inquiry.Get(_interval);
        double? target = inquiry.OneOf(_target, _tolerance) == _target ? inquiry.Get(_target) : null;
        Scenario scenario = inquiry.OneOf(_gaps, _period) == _gaps
            ? Renewal(inquiry, interval)
            : Multiplexed(inquiry, interval);
        (GcraModel model, Accuracy accuracy) = (scenario.Model, scenario.Accuracy);
        (GcraContract gcra, double loss) = target is null
            ? Evaluate(model, inquiry.Get(_tolerance), inquiry.Control)
            : PolicerSizing.LeastTolerance(model, target.Value, inquiry.Control);
        return new Answer(
            Phrases.Conclusion($"A tolerance of {inquiry.Show(gcra.Tolerance)}", loss, target, accuracy),
            scenario.Assumptions,
            [
                Figure.Time("tolerance", "tolerance", gcra.Tolerance, target is null ? Accuracy.Given : accuracy),
                Figure.Probability("lossRatio", "loss ratio", loss, accuracy),
                Figure.Cells(
                    "backToBackCells",
                    "back-to-back burst",
                    PeriodicSource.CellsBeforeFirstDiscard(1, gcra),
                    target is null ? Accuracy.Exact : accuracy),
                Figure.Time("interval", "interval", interval, Accuracy.Given),
                Figure.Rate("pcr", "peak cell rate", inquiry.Link.RateOf(interval), Accuracy.Given),
            ])
        {
            Distributions = scenario.Distributions,
            Settings = new AnswerSettings { Contract = gcra },
            Verification = inquiry.Verify(
                trial => Verify(trial with { CostPerCell = scenario.CostPerCell }, scenario, gcra)),
        };
    }

    private static Sized<GcraContract> Evaluate(GcraModel model, SlotSpan tolerance, SolveControl control) =>
        new(new GcraContract(model.Interval, tolerance), model.LossRatio(tolerance, control));

    private static Verification Verify(Trial trial, Scenario scenario, GcraContract gcra)
    {
        GcraModel model = scenario.Model;
        double margin = scenario.Accuracy == Accuracy.Approximation ? RenewalMargin : 1;
        SlotSpan tried =
            trial.Loosen(gcra.Tolerance, model.Step, span => model.LossRatio(span, trial.Control) / margin);
        Verification result = trial.Run(
            new ConnectionSettings { Contract = gcra with { Tolerance = tried } },
            scenario.Source(),
            Figure.Probability("lossRatio", "loss ratio", model.LossRatio(tried, trial.Control), scenario.Accuracy));
        return result with { LoosenedTo = tried == gcra.Tolerance ? null : $"a tolerance of {Phrases.Slots(tried)}" };
    }

    private RenewalGcra Suited(Inquiry inquiry, RenewalGcra model) => inquiry.Has(_target)
        ? model.SuitedToTarget(inquiry.Get(_target))
        : model.SuitedToTolerance(inquiry.Get(_tolerance));

    private Scenario Renewal(Inquiry inquiry, SlotSpan interval)
    {
        RenewalGcra model = Suited(inquiry, new RenewalGcra(inquiry.Get(_gaps), interval));
        return new Scenario(
            model,
            Phrases.AccuracyOf(model),
            Phrases.RenewalTraffic(model, inquiry),
            () => TrafficSource.Renewal(model.Gaps));
    }

    private Scenario Multiplexed(Inquiry inquiry, SlotSpan interval)
    {
        MultiplexedTraffic traffic = _multiplexer.Read(inquiry, inquiry.Get(_period));
        bool asRenewal = inquiry.Get(_asRenewal, false);
        Distribution? gaps = asRenewal ? traffic.Model.OutputGaps(inquiry.Control) : null;
        GcraModel model = gaps is null ? new MultiplexedGcra(traffic.Model, interval) : new RenewalGcra(gaps, interval);
        string assumptions = $"{traffic.Describe(inquiry)} Its gaps at the output "
            + (asRenewal ? "are taken as independent" : "keep their correlation")
            + $", and meet an interval of {inquiry.Show(interval)}.{Phrases.Rounding(model)}";
        return new Scenario(
            model, asRenewal ? Accuracy.Approximation : Phrases.AccuracyOf(model), assumptions, () => traffic.Source)
        {
            CostPerCell = traffic.CostPerCell,
            Distributions =
            [
                new("wait", "wait in the multiplexer", "slots", traffic.Model.Wait(inquiry.Control)),
                .. gaps is null ? [] : (AnswerDistribution[])[new("outputGaps", "gap at its output", "slots", gaps)],
            ],
        };
    }

    /// <summary>The traffic that meets the GCRA, in either form of the question.</summary>
    private sealed record Scenario(GcraModel Model, Accuracy Accuracy, string Assumptions, Func<TrafficSource> Source)
    {
        public double CostPerCell { get; init; } = 1;

        public IReadOnlyList<AnswerDistribution> Distributions { get; init; } = [];
    }
}

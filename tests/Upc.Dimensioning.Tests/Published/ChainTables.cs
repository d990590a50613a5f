using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Models.Aal2;
using Upc.Dimensioning.Models.Ldoll;
using Upc.Dimensioning.Models.Switching;
using Upc.Dimensioning.Models.Tandem;
using static Upc.Dimensioning.Tests.Published.Markdown;

namespace Upc.Dimensioning.Tests.Published;

/// <summary>The tables of Menth, Bruneel, Awater, Stavrov and van Rijnsoever.</summary>
internal static class ChainTables
{
    private const double TicksPerSecond = 24_000;
    private const int TandemSize = 40;

    private static readonly (string, string)[] Switch = [("N", "N"), ("p", "Load"), ("K", "K")];
    private static readonly string[] TandemLoads = ["vc_load", "joining_load", "crossing_load"];
    private static readonly Dictionary<TandemQueues, TandemWaits> Tandems = [];

    public static Dictionary<string, Func<string>> All => new()
    {
        ["menth-rates"] = CellRates,
        ["menth-large"] = LargeLink,
        ["bruneel-1"] = () => Pivot(ModelValues.Read("bruneel_table1"), Switch, Heading, SwitchValue),
        ["bruneel-2"] = () => Pivot(ModelValues.Read("bruneel_table2"), [.. Switch, ("S", "S")], Heading, SwitchValue),
        ["awater"] = DelayVariances,
        ["stavrov"] = () => Pivot(
            ModelValues.Read("stavrov_reference_policies").Where(row => row["item"] == "count of hull vertices"),
            [("inputs", "Inlets"), ("p", "Load of each")],
            _ => "Optimal policies",
            OptimalPolicies),
        ["rijnsoever-1"] = () => Table(
            ["Configuration", "The connection's load", "Joining load", "Crossing load"],
            ModelValues.Read("rijnsoever_table2").DistinctBy(row => row["configuration"])
                .Select(row => TandemLoads.Select(column => row[column]).Prepend(row["configuration"]))),
        ["rijnsoever-2"] = () => Pivot(
            ModelValues.Read("rijnsoever_table2"),
            [("configuration", "Configuration"), ("routing", "Routing")],
            Heading,
            row => TandemValue(row, Waits(row, Enum.Parse<TandemRouting>(row["routing"])).Second)),
        ["rijnsoever-3"] = () => Pivot(
            ModelValues.Read("rijnsoever_table3"),
            [("configuration", "Configuration"), ("wait_in_queue1", "Wait in queue 1")],
            Heading,
            row => TandemValue(row, Waits(row, TandemRouting.Markov).SecondGiven(row.Integer("wait_in_queue1")))),
    };

    private static string Heading(ModelValues row) => row["quantity"] switch
    {
        "B_upper1" or "B_upper2" => $"B, bound {row["quantity"][^1]}",
        "B_numerical" => "B, numerical",
        "heuristic_upper1" or "heuristic_upper2" => $"Heuristic, bound {row["quantity"][^1]}",
        "CLR" or "loss" => "Loss",
        string found => $"P(F ≥ {found[^2..]})",
    };

    private static string CellRates() => Table(
        ["Sources", "Cells/s", "With the timer's padding"],
        ModelValues.Read("menth_cell_rates").DistinctBy(row => row["sources"]).Select(row =>
        {
            Distribution gaps = VoiceTraffic.Gaps(row.Integer("sources"), TicksPerSecond);
            var link = new Aal2Link(VoiceTraffic.Sizes, gaps, Payload: 47, Timer: 96, SpacerLimit: 1, Interval: 1);
            double padded = link.Solve().CellsPerPacket / gaps.Mean * TicksPerSecond;
            return new[]
            {
                row["sources"], Compare(row["published"], link.UnpaddedCellRate * TicksPerSecond), Number(padded),
            };
        }));

    private static string LargeLink()
    {
        var link = new Aal2Link(VoiceTraffic.Sizes, Notation.Parse("TGeo1(0.405;67)"), 47, 96, 130, 5);
        Aal2Performance performance = link.Solve(tolerance: 1e-6);
        ILookup<string, string> printed = ModelValues.Read("menth_large_instance")
            .Where(row => row["published"] != "")
            .ToLookup(row => row["quantity"], row => row["published"].Replace("<=", "≤ "));
        return Table(
            ["Figure", "Printed", "Computed"],
            [
                ["Load", printed["load"].Single(), Number(link.UnpaddedLoad)],
                ["Loss", printed["cell_loss_ratio"].Single(), Number(performance.LossRatio)],
                ["P(wait > 4 ms)", printed["P(wait>96)"].Single(), Number(performance.Wait.Above(96))],
            ]);
    }

    private static double SwitchValue(ModelValues row)
    {
        var system = new BurstySwitch(row.Integer("N"), row.Number("p"), row.Number("K"));
        var bound = row["quantity"].EndsWith('1') ? system.Tight : system.Simple;
        return row["quantity"] switch
        {
            "B_numerical" => system.Solve(230).Content[60] * Math.Pow(bound.Decay, 60),
            "CLR" => system.Solve(row.Integer("S")).LossRatio,
            ['B', ..] => bound.Amplitude,
            _ => bound.HeuristicLoss(row.Integer("S")),
        };
    }

    private static string DelayVariances() => Table(
        ["Load", "Low-delay: formula", "exact", "Low-loss: formula", "exact"],
        ModelValues.Read("awater_reference_delay").DistinctBy(row => row["load"]).Select(row =>
        {
            var outlet = new LdollOutlet(Inlets: 4, row.Number("load"), LowDelayShare: 0.5, Size: 40, Threshold: 20);
            return outlet.Solve() is { LowDelay: { } lowDelay, LowLoss: { } lowLoss }
                ? (string[])[row["load"], .. Variances(lowDelay), .. Variances(lowLoss)]
                : [];
        }));

    private static string[] Variances(LdollClass cells) =>
        [Number(cells.FormulaDelayVariance), Number(cells.Delay.Variance)];

    private static double OptimalPolicies(ModelValues row)
    {
        (int inlets, double load) = (row.Integer("inputs"), row.Integer("inputs") * row.Number("p") / 2);
        return new SharedLdollBuffer(outlets: 2, inlets, load, lowDelayShare: 0.5, size: 4).OptimalPolicies().Count;
    }

    private static TandemWaits Waits(ModelValues row, TandemRouting routing)
    {
        var queues = new TandemQueues(
            row.Number("vc_load"), row.Number("joining_load"), row.Number("crossing_load"), TandemSize, routing);
        return Tandems.GetValueOrDefault(queues)
            ?? (Tandems[queues] = queues.Solve(longestFirstWait: routing == TandemRouting.Markov ? 40 : 0));
    }

    private static double TandemValue(ModelValues row, Distribution found) =>
        found.AtLeast(row["quantity"] == "loss" ? TandemSize : int.Parse(row["quantity"][^2..], provider: null));
}

using Upc.Core.Contracts;
using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Models;
using Upc.Dimensioning.Models.Policers;
using Upc.Dimensioning.Models.SharedBuffers;
using Upc.Dimensioning.Sizing;
using static Upc.Dimensioning.Tests.Published.Markdown;

namespace Upc.Dimensioning.Tests.Published;

/// <summary>The tables of Tran-Gia, Dirksen, Petit and Lee.</summary>
internal static class PolicerTables
{
    public static Dictionary<string, Func<string>> All => new()
    {
        ["trangia"] = Tolerances,
        ["dirksen-worst-case"] = WorstCaseLimits,
        ["dirksen-poisson"] = PoissonLimits,
        ["petit"] = FastSource,
        ["lee"] = Penalties,
    };

    private static string Tolerances() => Table(
        [
            "Background gap: mean, variation", "T", "Printed → renewal model", "True stream",
            "Its loss at the printed τ",
        ],
        ModelValues.Read("trangia_table_1").GroupBy(row => (row["E_X"], row["c_X"])).SelectMany(rows =>
        {
            ModelValues first = rows.First();
            var background = Distribution.NegativeBinomial(first.Number("E_X"), first.Number("c_X"));
            var multiplexer = Multiplexer.WithBackgroundGaps(first.Integer("T_star"), background);
            Distribution gaps = multiplexer.OutputGaps();
            return rows.Select(row =>
            {
                var stream = new MultiplexedGcra(multiplexer, row.Integer("T"));
                return new[]
                {
                    $"{row["E_X"]}, {row["c_X"]}",
                    row["T"],
                    Compare(row["published"], Least(new RenewalGcra(gaps, row.Integer("T")))),
                    Number(Least(stream)),
                    Number(stream.LossRatio(row.Integer("published"))),
                };
            });
        }));

    private static double Least(GcraModel model) =>
        PolicerSizing.LeastTolerance(model, 1e-9).Value.Tolerance.Slots.ToDouble();

    private static string WorstCaseLimits() => Pivot(
        ModelValues.Read("dirksen_tables_worst_case"),
        [("table", "Table"), ("cbr_load", "Load of the source"), ("jitter", "Jitter (slots)")],
        _ => "Limit / splash",
        row => JitteredBucket.LeastLimit(
            new SlotSpan(row.Integer("period_num"), row.Integer("period_den")),
            row.Integer("jitter"),
            row.Integer("splash"),
            row.Integer("leak")) / row.Number("splash"));

    private static string PoissonLimits()
    {
        string printed = ModelValues.Read("dirksen_tables_quantile")[^1]["published"];
        var period = new SlotSpan(5, 2);
        return Table(
            ["Place of the cell in its slot", "Limit / splash for 1e-7", "Loss at the printed limit"],
            new[] { SlotOrder.First, SlotOrder.Random, SlotOrder.Last }.Select(order =>
            {
                var multiplexer = Multiplexer.WithBackgroundBatches(period, Distribution.Poisson(0.4), order);
                long limit = PolicerSizing.LeastLimit(multiplexer, splash: 5, leak: 2, 1e-7).Value.Registers.Limit;
                var tolerance = new SlotSpan(Fraction.Parse(printed) * period.Slots);
                double loss = new MultiplexedGcra(multiplexer, period).LossRatio(tolerance);
                return new[] { $"{order}", Compare(printed, limit / 5.0), Number(loss) };
            }));
    }

    private static string FastSource() => Table(
        ["τ", "Share discarded", "First cell discarded, from 0"],
        new long[] { 0, 2, 5, 10, 2400 }.Select(tolerance => new GcraContract(2400, tolerance)).Select(gcra => new[]
        {
            $"{gcra.Tolerance}",
            $"{1 - PeriodicSource.AcceptedShare(2399, gcra)}",
            $"{PeriodicSource.CellsBeforeFirstDiscard(2399, gcra)}",
        }));

    private static string Penalties() => Table(
        ["Penalty", "Printed crossing load", "High priority there", "Low priority there"],
        ModelValues.Read("lee_crossings").Where(row => row["reading"] == "thinning").Select(row =>
        {
            var traffic = new TwoClassTraffic(row.Integer("N"), row.Number("published"), 0.5);
            var buffer = PartialBufferSharing.Solve(traffic, row.Integer("B"), row.Integer("T"));
            string penalty = row["quantity"].Split(' ')[0];
            (double high, double low) = penalty == "loss"
                ? (buffer.HighPenalties.Loss, buffer.LowPenalties.Loss)
                : (buffer.HighPenalties.Delay, buffer.LowPenalties.Delay);
            row.AssertMatches(high, 1e-12, "HP_penalty_at_published_load");
            row.AssertMatches(low, 1e-12, "LP_penalty_at_published_load");
            return new[] { penalty, row["published"], Number(high), Number(low) };
        }));
}

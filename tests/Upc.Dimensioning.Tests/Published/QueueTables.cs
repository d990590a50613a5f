using Upc.Dimensioning.Models;
using Upc.Dimensioning.Tests.Models;
using static Upc.Dimensioning.Tests.Published.Markdown;

namespace Upc.Dimensioning.Tests.Published;

/// <summary>The tables of Molnár, Blondia and Tijms.</summary>
internal static class QueueTables
{
    public static Dictionary<string, Func<string>> All => new()
    {
        ["molnar-variation"] = () => Pivot(
            ModelValues.Read("molnar_tables_1_2"),
            [("T", "Period")],
            Queues,
            row => JitterTests.PathOf(row).SquaredVariation),
        ["molnar-orders"] = () => Pivot(
            ModelValues.Read("molnar_erlang_orders"),
            [("T", "Period")],
            Queues,
            row => JitterTests.PathOf(row).ErlangOrder ?? 0),
        ["molnar-equations"] = Equations,
        ["blondia-busy"] = () => Pivot(
            ModelValues.Read("blondia_busy_quantile_by_background"),
            [("background_mbps", "Each stream (Mbit/s)"), ("D", "D"), ("N", "N")],
            _ => "q + 1",
            row => new PonAccess(PonAccessTests.QueueOf(row)).BusySlots(1e-9) + 1),
        ["blondia-source"] = TaggedSource,
        ["tijms-1"] = () => Tijms("tijms_table1_D_Ek_1", ("erlang_k", "k")),
        ["tijms-2"] = () => Tijms("tijms_table2_D_M_c", ("servers", "c")),
        ["tijms-3"] = () => Tijms("tijms_table3_M_G_c", ("service_scv", "Squared variation")),
    };

    private static string Queues(ModelValues row) => $"M = {row["M"].Replace("inf", "∞")}";

    private static string Equations() => Table(
        ["Equation", "At T, load, n", "As printed", "Corrected"],
        ModelValues.Read("molnar_equation_checks")
            .Where(row => row["T"] == "10" && Math.Abs(row.Number("published") - row.Recomputed) > 1e-9)
            .Select(row => new[]
            {
                row["equation"],
                $"{row["T"]}, {row["rho"]}, {row["n"]}, {row["argument"]}",
                Number(row.Number("published")),
                Number(JitterTests.Equation(row)),
            }));

    private static string TaggedSource() => Pivot(
        ModelValues.Read("blondia_tagged_source_tables"),
        [("D", "D"), ("tagged_mbps", "Source (Mbit/s)")],
        row => row["quantity"] switch
        {
            "background_sources" => "N",
            "busy_slots" => "q",
            "busy_arrivals" => "Cells in q slots",
            "reaction_arrivals" => "Cells in the reaction time",
            _ => "Buffer",
        },
        PonAccessTests.TaggedSource);

    private static string Tijms(string table, (string, string) shape) => Pivot(
        ModelValues.Read(table),
        [shape, ("rho", "Load"), ("N", "N")],
        row => row["quantity"],
        row => FiniteBufferQueueTests.Compute(table, row));
}

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Upc.Core.Cells;

namespace Upc.Core.Policing;

/// <summary>What to do with one cell.</summary>
/// <param name="Charge">All ones in the lane of each bucket that takes its splash: peak, then sustained.</param>
/// <param name="Verdict">The cell's verdict.</param>
/// <param name="Counter">Which of the connection's four small counters counts it.</param>
internal readonly record struct Decision(Vector128<long> Charge, Verdict Verdict, byte Counter);

/// <summary>
/// The conformance definitions, worked out in advance for every case. Whether a cell conforms is as good as random,
/// so a look-up is several times faster than the branches below would be.
/// </summary>
internal static class DecisionTable
{
    public const int CountersPerConnection = 4;

    private const int PtiAndClpValues = 16;
    private const int FailurePatterns = 4;

    /// <summary>Where a case stands in the table.</summary>
    /// <param name="rule">The connection's rule.</param>
    /// <param name="header">Only its PTI and CLP matter.</param>
    /// <param name="failures">Bit 0 is set if the peak bucket is over its limit, bit 1 if the sustained one is.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint IndexOf(PolicingRule rule, CellHeader header, uint failures) =>
        ((((uint)rule * PtiAndClpValues) + (header.Word % PtiAndClpValues)) * FailurePatterns) + failures;

    public static Decision[] Build(BucketCharging charging, bool policesManagementCells)
    {
        PolicingRule[] rules = Enum.GetValues<PolicingRule>();
        var table = new Decision[rules.Length * PtiAndClpValues * FailurePatterns];
        foreach (PolicingRule rule in rules)
        {
            for (uint ptiAndClp = 0; ptiAndClp < PtiAndClpValues; ptiAndClp++)
            {
                var header = new CellHeader(ptiAndClp);
                bool exempt = !policesManagementCells && header.IsManagement && rule < PolicingRule.Idle;
                for (uint failures = 0; failures < FailurePatterns; failures++)
                {
                    table[IndexOf(rule, header, failures)] =
                        Decide(exempt ? PolicingRule.Unpoliced : rule, header.Clp, failures, charging);
                }
            }
        }

        return table;
    }

    /// <summary>The verdict that one of a connection's small counters counts.</summary>
    public static Verdict CountedBy(PolicingRule rule, int counter) => (counter, rule) switch
    {
        (0, _) => Verdict.Pass,
        (1, PolicingRule.Ubr2) => Verdict.TagUbr,
        (1, _) => Verdict.TagScr,
        (2, _) => Verdict.DiscardScr,
        _ => Refusal(rule),
    };

    private static Decision Decide(PolicingRule rule, bool clp, uint failures, BucketCharging charging)
    {
        bool peakFails = (failures & 1) != 0;
        bool sustainedFails = (failures & 2) != 0;
        bool sustainedApplies = rule == PolicingRule.Vbr1 || (rule is PolicingRule.Vbr2 or PolicingRule.Vbr3 && !clp);

        (Verdict verdict, bool chargePeak, bool chargeSustained) = rule switch
        {
            PolicingRule.Unpoliced => (Verdict.Pass, false, false),
            _ when peakFails || rule >= PolicingRule.Idle => (Refusal(rule), false, false),
            PolicingRule.Ubr2 when !clp => (Verdict.TagUbr, true, false),
            _ when !sustainedApplies => (Verdict.Pass, true, false),
            _ when !sustainedFails => (Verdict.Pass, true, true),
            PolicingRule.Vbr3 => (Verdict.TagScr, true, false),
            _ => (Verdict.DiscardScr, charging == BucketCharging.Series, false),
        };
        int counter = Enumerable.Range(0, CountersPerConnection).First(c => CountedBy(rule, c) == verdict);
        return new Decision(Vector128.Create(chargePeak ? -1L : 0, chargeSustained ? -1L : 0), verdict, (byte)counter);
    }

    private static Verdict Refusal(PolicingRule rule) => rule switch
    {
        PolicingRule.Gcra => Verdict.DiscardGcra,
        PolicingRule.Bucket => Verdict.DiscardBucket,
        PolicingRule.Idle => Verdict.Idle,
        PolicingRule.HecError => Verdict.DiscardHec,
        PolicingRule.UnknownVc => Verdict.DiscardUnknownVc,
        PolicingRule.TableFull => Verdict.DiscardTableFull,
        _ => Verdict.DiscardPcr,
    };
}

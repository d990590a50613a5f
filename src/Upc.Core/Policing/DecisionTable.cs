using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Upc.Core.Cells;
using Upc.Core.Memory;

namespace Upc.Core.Policing;

/// <summary>How one rule treats the cells with one PTI and CLP. A bucket that fails is never charged.</summary>
[StructLayout(LayoutKind.Sequential, Size = Cache.LineBytes)]
internal unsafe struct Decision
{
    /// <summary>
    /// The cases are numbered by the buckets that fail: 1 for the peak one, plus 2 for the sustained one.
    /// </summary>
    public const int Cases = 4;

    /// <summary>All ones for a bucket that these cells never charge.</summary>
    public Vector128<long> Exempt;

    /// <summary>All ones for a bucket that is spared when the other one fails.</summary>
    public Vector128<long> Coupled;

    /// <summary>In each case, the step that counts the verdict in a <see cref="Tally"/>.</summary>
    public fixed uint TallySteps[Cases];

    /// <summary>In each case, the <see cref="Verdict"/>.</summary>
    public fixed byte Verdicts[Cases];
}

/// <summary>
/// The conformance definitions, worked out in advance for every case. Whether a cell conforms is as good as random,
/// so a look-up is several times faster than the branches below would be.
/// </summary>
internal static class DecisionTable
{
    /// <summary>A rule has a row for each value of a header's last four bits: PTI and CLP.</summary>
    public const uint RowsPerRule = 16;

    private const int RuleCount = (int)PolicingRule.TableFull + 1;

    public static uint FirstRowOf(PolicingRule rule) => (uint)rule * RowsPerRule;

    public static AlignedTable<Decision> Build(BucketCharging charging, bool policesManagementCells)
    {
        var table = new AlignedTable<Decision>(RuleCount * (int)RowsPerRule);
        for (uint row = 0; row < table.Rows.Length; row++)
        {
            var rule = (PolicingRule)(row / RowsPerRule);
            var header = new CellHeader(row % RowsPerRule);
            bool isExempt = !policesManagementCells && header.IsManagement && rule < PolicingRule.Idle;
            table.Rows[(int)row] = Decide(isExempt ? PolicingRule.Unpoliced : rule, header.Clp, charging);
        }

        return table;
    }

    /// <summary>The verdict that one of the counters of a <see cref="Tally"/> counts under a rule.</summary>
    public static Verdict CountedBy(PolicingRule rule, int counter) => (counter, rule) switch
    {
        (0, _) => Verdict.Pass,
        (1, PolicingRule.Ubr2) => Verdict.TagUbr,
        (1, PolicingRule.Vbr3) => Verdict.TagScr,
        (1, _) => Verdict.DiscardScr,
        (_, PolicingRule.Gcra) => Verdict.DiscardGcra,
        (_, PolicingRule.Bucket) => Verdict.DiscardBucket,
        (_, PolicingRule.Idle) => Verdict.Idle,
        (_, PolicingRule.HecError) => Verdict.DiscardHec,
        (_, PolicingRule.UnknownVc) => Verdict.DiscardUnknownVc,
        (_, PolicingRule.TableFull) => Verdict.DiscardTableFull,
        _ => Verdict.DiscardPcr,
    };

    private static unsafe Decision Decide(PolicingRule rule, bool clp, BucketCharging charging)
    {
        const int Passed = 0, Excess = 1, Refused = 2;
        bool meetsSustained = rule == PolicingRule.Vbr1 || (rule is PolicingRule.Vbr2 or PolicingRule.Vbr3 && !clp);
        bool discardsExcess = meetsSustained && rule != PolicingRule.Vbr3;
        var decision = new Decision
        {
            Exempt = Lanes(peak: rule == PolicingRule.Unpoliced, sustained: !meetsSustained),
            Coupled = Lanes(peak: discardsExcess && charging != BucketCharging.Series, sustained: true),
        };
        for (int failures = 0; failures < Decision.Cases; failures++)
        {
            (bool peakFails, bool sustainedFails) = ((failures & 1) != 0, (failures & 2) != 0);
            int counter = rule switch
            {
                PolicingRule.Unpoliced => Passed,
                _ when peakFails || rule >= PolicingRule.Idle => Refused,
                PolicingRule.Ubr2 when !clp => Excess,
                _ => meetsSustained && sustainedFails ? Excess : Passed,
            };
            decision.Verdicts[failures] = (byte)CountedBy(rule, counter);
            decision.TallySteps[failures] = Tally.StepOf(counter);
        }

        return decision;
    }

    private static Vector128<long> Lanes(bool peak, bool sustained) =>
        Vector128.Create(peak ? -1L : 0, sustained ? -1L : 0);
}

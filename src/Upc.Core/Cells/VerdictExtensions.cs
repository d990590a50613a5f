namespace Upc.Core.Cells;

/// <summary>Groups verdicts, and gives them the names that files and reports use.</summary>
public static class VerdictExtensions
{
    /// <summary>Whether the cell went on with its CLP newly set.</summary>
    public static bool IsTag(this Verdict verdict) => verdict is >= Verdict.TagScr and <= Verdict.TagMcr;

    /// <summary>Whether the cell went on, tagged or not.</summary>
    public static bool Survives(this Verdict verdict) => verdict <= Verdict.TagMcr;

    /// <summary>Whether the cell was dropped.</summary>
    public static bool IsDiscard(this Verdict verdict) => verdict is >= Verdict.DiscardPcr and <= Verdict.DiscardHec;

    /// <summary><c>pass</c>, <c>tag</c> or <c>discard</c>; else <c>idle</c> or <c>queued</c>.</summary>
    public static string Action(this Verdict verdict) => verdict switch
    {
        Verdict.Pass => "pass",
        Verdict.Idle => "idle",
        Verdict.Queued => "queued",
        _ => verdict.IsTag() ? "tag" : "discard",
    };

    /// <summary>The short name of the cause of a tag or discard; empty otherwise.</summary>
    public static string Reason(this Verdict verdict) => verdict switch
    {
        Verdict.TagScr or Verdict.DiscardScr => "scr",
        Verdict.TagUbr => "ubr",
        Verdict.TagMcr => "mcr",
        Verdict.DiscardPcr => "pcr",
        Verdict.DiscardGcra => "gcra",
        Verdict.DiscardBucket => "bucket",
        Verdict.DiscardMfs => "mfs",
        Verdict.DiscardFrameClp => "frame-clp",
        Verdict.DiscardSpacer => "spacer",
        Verdict.DiscardThreshold => "threshold",
        Verdict.DiscardOverflow => "overflow",
        Verdict.DiscardPushOut => "push-out",
        Verdict.DiscardTerminal => "terminal",
        Verdict.DiscardPartialPacket => "ppd",
        Verdict.DiscardEarlyPacket => "epd",
        Verdict.DiscardUnknownVc => "unknown-vc",
        Verdict.DiscardTableFull => "table-full",
        Verdict.DiscardHec => "hec",
        _ => "",
    };
}

namespace Upc.Core.Policing;

/// <summary>How the answers of a connection's two buckets become a verdict.</summary>
internal enum PolicingRule : byte
{
    Unpoliced,
    Gcra,
    Bucket,

    /// <summary>CBR.1 and UBR.1, and the test on each cell under GFR.</summary>
    Peak,
    Ubr2,
    Vbr1,
    Vbr2,
    Vbr3,

    // Cells that have no contract take the same path as the rest, under rules with one fixed verdict.
    Idle,
    HecError,
    UnknownVc,
    TableFull,
}

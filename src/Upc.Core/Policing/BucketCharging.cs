namespace Upc.Core.Policing;

/// <summary>Whether a cell that the second bucket discards still counts against the first.</summary>
public enum BucketCharging
{
    /// <summary>A discarded cell charges neither bucket.</summary>
    Coordinated,

    /// <summary>The peak bucket is charged whenever it passed the cell.</summary>
    Series,
}

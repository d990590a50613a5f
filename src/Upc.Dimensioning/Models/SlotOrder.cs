namespace Upc.Dimensioning.Models;

/// <summary>Where a stream's cell is queued among the background cells that arrive in the same slot.</summary>
public enum SlotOrder
{
    /// <summary>Ahead of them all.</summary>
    First,

    /// <summary>In any place, with equal probability.</summary>
    Random,

    /// <summary>Behind them all.</summary>
    Last,
}

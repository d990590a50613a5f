namespace Upc.Dimensioning.Traffic.Streams;

/// <summary>A running source. It is over, and must not be asked again, once a slot is beyond the last one.</summary>
internal abstract class CellStream
{
    /// <summary>The next cell, whose slot is not before that of the one before.</summary>
    public abstract SourceCell Next();
}

/// <summary>One cell or AAL-2 packet of a source.</summary>
/// <param name="Slot">When it is sent.</param>
/// <param name="FrameCells">In the last cell of an AAL5 frame, the frame's length; else 0.</param>
/// <param name="PacketBytes">The length of an AAL-2 packet; 0 for a cell.</param>
/// <param name="Clp">Whether it has low priority.</param>
internal readonly record struct SourceCell(long Slot, int FrameCells = 0, byte PacketBytes = 0, bool Clp = false);

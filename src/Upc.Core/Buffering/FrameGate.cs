using Upc.Core.Cells;

namespace Upc.Core.Buffering;

/// <summary>
/// Whether a channel's AAL5 frames are given up as a whole, since one lost cell makes the rest useless.
/// </summary>
public enum FrameDiscard
{
    /// <summary>Every cell stands alone.</summary>
    None,

    /// <summary>
    /// After a loss, the rest of the frame is dropped but for its last cell, which marks the boundary.
    /// </summary>
    Partial,

    /// <summary>
    /// As <see cref="Partial"/>, and a frame that starts in a crowded output buffer is dropped whole.
    /// </summary>
    Early,
}

/// <summary>Packet discard for one channel, in front of one place that can lose cells.</summary>
internal struct FrameGate
{
    private bool _isInFrame;
    private Verdict _restOfFrame;

    public FrameDiscard Mode
    {
        readonly get;
        set
        {
            _isInFrame &= field == value;
            field = value;
        }
    }

    /// <summary>Whether the next cell may try to get in, or why not.</summary>
    public Verdict Admit(CellHeader header, bool isCrowded = false)
    {
        if (Mode == FrameDiscard.None || !header.IsUserData)
        {
            return Verdict.Pass;
        }

        if (!_isInFrame)
        {
            _restOfFrame = Mode == FrameDiscard.Early && isCrowded ? Verdict.DiscardEarlyPacket : Verdict.Pass;
        }

        _isInFrame = !header.IsEndOfFrame;
        return header.IsEndOfFrame && _restOfFrame == Verdict.DiscardPartialPacket ? Verdict.Pass : _restOfFrame;
    }

    /// <summary>Learns that a cell was lost.</summary>
    public void NoteLoss(CellHeader header)
    {
        if (header.IsUserData && _restOfFrame == Verdict.Pass)
        {
            _restOfFrame = Verdict.DiscardPartialPacket;
        }
    }
}

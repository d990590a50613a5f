using Upc.Core.Buffering;
using Upc.Core.Cells;

namespace Upc.Core.Tests.Reference;

/// <summary>Partial and early packet discard in front of one stage, on the frames as that stage sees them.</summary>
internal sealed class NaivePacketDiscard
{
    private readonly Dictionary<NaiveConnection, Frame> _open = [];
    private readonly Dictionary<NaiveCell, Frame> _frameOf = [];

    /// <summary>Why a cell that reaches the stage is dropped for its frame's sake, if it is.</summary>
    public Verdict? Refusal(NaiveCell cell, bool isCrowded = false)
    {
        FrameDiscard policy = cell.Connection.Settings.FrameDiscard;
        if (policy == FrameDiscard.None || !cell.IsUserData)
        {
            return null;
        }

        _open.TryAdd(cell.Connection, new Frame { IsRefused = isCrowded && policy == FrameDiscard.Early });
        Frame frame = _frameOf[cell] = _open[cell.Connection];
        if (cell.EndsFrame)
        {
            _open.Remove(cell.Connection);
        }

        return frame.IsRefused ? Verdict.DiscardEarlyPacket
            : frame.HasLoss && !cell.EndsFrame ? Verdict.DiscardPartialPacket : null;
    }

    public void NoteIfLost(NaiveCell cell)
    {
        if (!cell.IsAlive && _frameOf.TryGetValue(cell, out Frame? frame))
        {
            frame.HasLoss = true;
        }
    }

    private sealed class Frame
    {
        public bool IsRefused { get; init; }

        public bool HasLoss { get; set; }
    }
}

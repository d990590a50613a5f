using Upc.Core.Cells;
using Upc.Core.Contracts;

namespace Upc.Core.Shaping;

/// <summary>
/// Packs the AAL-2 packets of one channel into cells, splitting a packet that does not fit. A cell is ready when it is
/// full or when its timer has run out; a packet that arrives in the deadline's own slot still gets in.
/// </summary>
public sealed class Aal2Multiplexer
{
    private readonly byte[] _pending = new byte[Aal2.CellPayloadBytes + Aal2.MaxPacketBytes];
    private readonly Aal2Settings _settings;
    private int _pendingBytes;
    private int _carriedOverBytes;
    private long _openedSlot;
    private bool _sequenceBit;

    /// <summary>An empty multiplexer.</summary>
    /// <exception cref="ConfigurationException">The timer or the payload is out of range.</exception>
    public Aal2Multiplexer(Aal2Settings settings)
    {
        settings.Validate();
        _settings = settings;
    }

    /// <summary>Whether a cell is full. Take it before adding another packet.</summary>
    public bool HasFullCell => _pendingBytes >= _settings.PayloadBytes;

    /// <summary>The slot at whose end the open cell must be taken; null if none is open.</summary>
    public long? DeadlineSlot => _pendingBytes == 0 ? null : _openedSlot + _settings.TimerSlots;

    /// <summary>Adds a packet of up to 48 bytes, its header included.</summary>
    public void Add(long slot, ReadOnlySpan<byte> packet)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(packet.Length, Aal2.MaxPacketBytes, nameof(packet));
        if (HasFullCell)
        {
            throw new InvalidOperationException("Take the full cell before adding another packet.");
        }

        bool opensCell = _pendingBytes == 0;
        packet.CopyTo(_pending.AsSpan(_pendingBytes));
        _pendingBytes += packet.Length;
        _openedSlot = opensCell || HasFullCell ? slot : _openedSlot;
    }

    /// <summary>Writes the 48-byte payload of the next cell: start field, packets, and zeros as padding.</summary>
    public void TakeCell(Span<byte> payload)
    {
        int takenBytes = Math.Min(_pendingBytes, _settings.PayloadBytes);
        payload[..Cell.PayloadBytes].Clear();
        payload[0] = Aal2.StartField(Math.Min(_carriedOverBytes, takenBytes), _sequenceBit);
        _pending.AsSpan(0, takenBytes).CopyTo(payload[1..]);
        _pending.AsSpan(takenBytes.._pendingBytes).CopyTo(_pending);
        _carriedOverBytes = _pendingBytes -= takenBytes;
        _sequenceBit = !_sequenceBit;
    }
}

using Upc.Core.Cells;
using Upc.Core.Memory;

namespace Upc.Core.Buffering;

/// <summary>
/// The low-delay or low-loss buffer. In each slot, serve once and then offer the arrivals. Cells are known by
/// tickets, which are any numbers that the caller likes.
/// </summary>
public sealed class LdollBuffer
{
    private readonly Ring<int> _lowDelay;
    private readonly Ring<int> _lowLoss;
    private readonly int _size;
    private readonly int _threshold;

    /// <summary>An empty buffer.</summary>
    /// <param name="size">The room that both classes share.</param>
    /// <param name="threshold">How many low-loss cells it takes for them to be served first.</param>
    /// <exception cref="Contracts.ConfigurationException">The threshold is above the size, or one is out of range.</exception>
    public LdollBuffer(int size, int threshold)
    {
        new BufferSettings(size) { Discipline = BufferDiscipline.Ldoll, Threshold = threshold }.Validate();
        (_size, _threshold) = (size, threshold);
        (_lowDelay, _lowLoss) = (new Ring<int>(size), new Ring<int>(size));
    }

    /// <summary>How many cells are waiting.</summary>
    public int Count => _lowDelay.Count + _lowLoss.Count;

    /// <summary>Takes the cell that leaves in this slot.</summary>
    /// <returns>False if the buffer is empty.</returns>
    public bool TryServe(out int ticket, out ServiceClass serviceClass)
    {
        bool lowDelayFirst = _lowDelay.Count > 0 && _lowLoss.Count < _threshold;
        serviceClass = lowDelayFirst ? ServiceClass.LowDelay : ServiceClass.LowLoss;
        bool any = Count > 0;
        ticket = any ? QueueOf(serviceClass).TakeOldest() : 0;
        return any;
    }

    /// <summary>Offers a cell. In a full buffer a low-loss cell takes the place of the newest low-delay cell.</summary>
    /// <returns>
    /// <see cref="Verdict.Pass"/> if no cell is lost. Otherwise <paramref name="lostTicket"/> is the offered cell's,
    /// with <see cref="Verdict.DiscardOverflow"/>, or its victim's, with <see cref="Verdict.DiscardPushOut"/>.
    /// </returns>
    public Verdict Offer(int ticket, ServiceClass serviceClass, out int lostTicket)
    {
        lostTicket = ticket;
        bool isFull = Count == _size;
        if (isFull && (serviceClass == ServiceClass.LowDelay || _lowDelay.Count == 0))
        {
            return Verdict.DiscardOverflow;
        }

        lostTicket = isFull ? _lowDelay.TakeNewest() : ticket;
        QueueOf(serviceClass).Add(ticket);
        return isFull ? Verdict.DiscardPushOut : Verdict.Pass;
    }

    private Ring<int> QueueOf(ServiceClass serviceClass) =>
        serviceClass == ServiceClass.LowDelay ? _lowDelay : _lowLoss;
}

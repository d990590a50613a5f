namespace Upc.Dimensioning.Traffic;

/// <summary>
/// A tree of losers that finds the stream with the earliest slot; of equals, the lowest-numbered. Unlike a heap's, its
/// path through memory is known in advance and it needs no branch, which pays with many streams.
/// </summary>
internal sealed class Tournament
{
    // Node 0 holds the winner. Stream s plays its first match at node (streams + s) / 2.
    private readonly Entry[] _nodes;

    public Tournament(IReadOnlyList<long> firstSlots)
    {
        _nodes = new Entry[firstSlots.Count];
        _nodes[0] = PlayFrom(1);

        Entry PlayFrom(int node)
        {
            if (node >= _nodes.Length)
            {
                return new Entry(firstSlots[node - _nodes.Length], node - _nodes.Length);
            }

            Entry winner = PlayFrom(2 * node);
            _nodes[node] = PlayFrom((2 * node) + 1);
            return Play(winner, ref _nodes[node]);
        }
    }

    public int Winner => (int)_nodes[0].Stream;

    public long WinningSlot => _nodes[0].Slot;

    /// <summary>Gives the winner its next slot and finds the new winner.</summary>
    public void Replay(long slot)
    {
        Entry[] nodes = _nodes;
        var winner = new Entry(slot, nodes[0].Stream);
        for (int node = (nodes.Length + (int)winner.Stream) >> 1; node > 0; node >>= 1)
        {
            winner = Play(winner, ref nodes[node]);
        }

        nodes[0] = winner;
    }

    /// <summary>Returns the earlier of the two, and leaves the later in the node.</summary>
    private static Entry Play(Entry challenger, ref Entry node)
    {
        long nodeWins = (node.Slot - challenger.Slot + ((node.Stream - challenger.Stream) >> 63)) >> 63;
        long slotSwap = (node.Slot ^ challenger.Slot) & nodeWins;
        long streamSwap = (node.Stream ^ challenger.Stream) & nodeWins;
        node = new Entry(node.Slot ^ slotSwap, node.Stream ^ streamSwap);
        return new Entry(challenger.Slot ^ slotSwap, challenger.Stream ^ streamSwap);
    }

    private readonly record struct Entry(long Slot, long Stream);
}

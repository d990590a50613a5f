using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Upc.Core.Memory;

/// <summary>
/// A queue of fixed capacity, which its owner keeps from overflowing. Its conditional steps do not branch, so it has
/// a spare place for an item that is written and not kept.
/// </summary>
internal unsafe struct Ring<T>
    where T : unmanaged
{
    private readonly AlignedTable<T> _items;
    private readonly uint _indexMask;
    private uint _head;
    private uint _tail;

    public Ring(int capacity)
    {
        uint length = BitOperations.RoundUpToPowerOf2((uint)capacity + 1);
        (_items, _indexMask) = (new AlignedTable<T>((int)length), length - 1);
    }

    public readonly int Count => (int)(_tail - _head);

    /// <summary>The oldest item, or any value if there is none.</summary>
    public readonly ref readonly T Oldest => ref _items.First[_head & _indexMask];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T item, bool onlyIf = true)
    {
        Debug.Assert(Count <= _indexMask, "The owner sized the ring for the worst case.");
        _items.First[_tail & _indexMask] = item;
        _tail += onlyIf ? 1u : 0;
    }

    /// <summary>
    /// Goes back to the first place if it is empty, so that a short queue stays in a few cache lines.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RewindIfEmpty()
    {
        uint kept = (_head == _tail ? 1u : 0) - 1;
        (_head, _tail) = (_head & kept, _tail & kept);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryTakeOldest(out T item)
    {
        bool any = _head != _tail;
        item = Oldest;
        _head += any ? 1u : 0;
        return any;
    }

    /// <summary>The item stays valid until the next is added.</summary>
    public ref readonly T TakeOldest() => ref _items.First[_head++ & _indexMask];

    public T TakeNewest() => _items.First[--_tail & _indexMask];
}

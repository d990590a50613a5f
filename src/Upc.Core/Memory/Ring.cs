using System.Diagnostics;
using System.Numerics;

namespace Upc.Core.Memory;

/// <summary>A queue of fixed capacity. Its owner keeps it from overflowing.</summary>
internal sealed class Ring<T>(int capacity)
    where T : unmanaged
{
    private readonly T[] _items = new T[BitOperations.RoundUpToPowerOf2((uint)Math.Max(capacity, 1))];
    private int _head;
    private int _tail;

    public int Count => _tail - _head;

    public T Oldest => _items[_head & (_items.Length - 1)];

    public void Add(T item)
    {
        Debug.Assert(Count < _items.Length, "The owner sized the ring for the worst case.");
        _items[_tail++ & (_items.Length - 1)] = item;
    }

    public T TakeOldest() => _items[_head++ & (_items.Length - 1)];

    public T TakeNewest() => _items[--_tail & (_items.Length - 1)];
}

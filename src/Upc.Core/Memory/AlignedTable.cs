using System.Runtime.CompilerServices;

namespace Upc.Core.Memory;

/// <summary>
/// A zeroed array that never moves and starts on a cache line, so that no row of 32 or 64 bytes straddles two.
/// </summary>
internal readonly unsafe struct AlignedTable<T>
    where T : unmanaged
{
    // Keeps the memory alive for as long as the table is.
    private readonly byte[] _bytes;
    private readonly int _length;

    public AlignedTable(int length)
    {
        _bytes = GC.AllocateArray<byte>(checked((length * sizeof(T)) + Cache.LineBytes), pinned: true);
        First = (T*)(((nint)Unsafe.AsPointer(ref _bytes[0]) + Cache.LineBytes - 1) & -Cache.LineBytes);
        _length = length;
    }

    /// <summary>For loops that cannot afford a bounds check.</summary>
    public T* First { get; }

    public Span<T> Rows => new(First, _length);
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Upc.Core.Memory;

/// <summary>A zeroed array that starts on a cache line, so that no row of 32 or 64 bytes straddles two.</summary>
internal readonly struct AlignedTable<T>
    where T : unmanaged
{
    private readonly byte[] _bytes;
    private readonly int _offset;
    private readonly int _length;

    public unsafe AlignedTable(int length)
    {
        _bytes = GC.AllocateArray<byte>(checked((length * sizeof(T)) + Cache.LineBytes), pinned: true);
        _offset = (int)(-(nint)Unsafe.AsPointer(ref _bytes[0]) & (Cache.LineBytes - 1));
        _length = length;
    }

    public Span<T> Rows
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.As<byte, T>(ref _bytes[_offset]), _length);
    }
}

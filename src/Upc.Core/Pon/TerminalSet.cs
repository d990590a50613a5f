using System.Numerics;
using System.Runtime.CompilerServices;

namespace Upc.Core.Pon;

/// <summary>A set of up to 128 terminals, one bit each.</summary>
internal struct TerminalSet
{
    public const int Capacity = 128;

    private ulong _low;
    private ulong _high;

    public readonly bool IsEmpty => (_low | _high) == 0;

    /// <summary>The members among <paramref name="count"/> terminals from <paramref name="first"/>, as low bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly uint Window(int first, int count) => (uint)(new UInt128(_high, _low) >> first) & ((1u << count) - 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int terminal) => WordOf(ref this, terminal) |= 1UL << terminal;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remove(int terminal) => WordOf(ref this, terminal) &= ~(1UL << terminal);

    /// <summary>Removes and returns the lowest member of a set that is not empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int TakeFirst()
    {
        int zeros = BitOperations.TrailingZeroCount(_low);
        int terminal = zeros + (BitOperations.TrailingZeroCount(_high) & -(zeros >> 6));
        Remove(terminal);
        return terminal;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref ulong WordOf(ref TerminalSet set, int terminal) =>
        ref Unsafe.Add(ref set._low, (terminal >> 6) & 1);
}

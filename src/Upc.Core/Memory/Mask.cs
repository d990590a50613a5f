using System.Runtime.CompilerServices;

namespace Upc.Core.Memory;

/// <summary>
/// Choices without branches, for outcomes that the processor cannot guess. In a loop the JIT makes none.
/// </summary>
internal static class Mask
{
    /// <summary>All ones if <paramref name="value"/> is below 0, else 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long IfNegative(long value) => value >> 63;

    /// <summary>The greater of two values whose difference fits in 64 bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Max(long a, long b)
    {
        long excess = b - a;
        return b - (excess & IfNegative(excess));
    }
}

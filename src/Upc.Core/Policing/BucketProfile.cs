using System.Runtime.Intrinsics;
using Upc.Core.Contracts;

namespace Upc.Core.Policing;

/// <summary>The registers of two buckets side by side, in one cache line that all their connections share.</summary>
/// <param name="Splash">What a charged cell adds.</param>
/// <param name="Leak">What drains in a slot.</param>
/// <param name="Limit">The highest level that conforms.</param>
/// <param name="DrainSlots">How long the fullest bucket takes to empty. Capping a gap here keeps gap × leak in range.</param>
internal readonly record struct BucketProfile(
    Vector128<long> Splash, Vector128<long> Leak, Vector128<long> Limit, Vector128<long> DrainSlots)
{
    /// <summary>An absent bucket has all registers 0, so it stays empty and never fails.</summary>
    public static BucketProfile Of(BucketRegisters? peak, BucketRegisters? sustained)
    {
        return new(Both(r => r.Splash), Both(r => r.Leak), Both(r => r.Limit), Both(SlotsToEmpty));

        Vector128<long> Both(Func<BucketRegisters, long> register) =>
            Vector128.Create(peak is null ? 0 : register(peak), sustained is null ? 0 : register(sustained));
    }

    private static long SlotsToEmpty(BucketRegisters r) => (r.Limit + r.Splash + r.Leak - 1) / r.Leak;
}

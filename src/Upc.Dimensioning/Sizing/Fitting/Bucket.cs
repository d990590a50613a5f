using Upc.Core.Contracts;

namespace Upc.Dimensioning.Sizing.Fitting;

/// <summary>
/// A leaky bucket whose limit is left to its user. The level stops at a value that no register holds.
/// </summary>
internal struct Bucket(BucketRegisters registers)
{
    public long Splash { get; } = registers.Splash;

    public long Leak { get; } = registers.Leak;

    public long Level { get; private set; }

    public void Drain(long slots)
    {
        ulong overflow = Math.BigMul((ulong)slots, (ulong)Leak, out ulong drained);
        Level = overflow == 0 && drained < (ulong)Level ? Level - (long)drained : 0;
    }

    public void Charge() => Level = (long)Math.Min((ulong)Level + (ulong)Splash, long.MaxValue);
}

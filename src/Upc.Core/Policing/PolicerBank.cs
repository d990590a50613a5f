using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Upc.Core.Cells;
using Upc.Core.Memory;

namespace Upc.Core.Policing;

/// <summary>
/// The dual leaky buckets of every connection: the engine's hot path. Both buckets move in one vector, and nothing
/// branches on a verdict. Where the processor has no vectors the runtime runs this same code on plain integers.
/// </summary>
internal sealed class PolicerBank(int capacity)
{
    /// <summary>How many cells ahead a connection's state is fetched.</summary>
    public const int LookAhead = 48;

    /// <summary>How many cells a small counter counts between two refills.</summary>
    public const int CreditsPerRefill = byte.MaxValue + 1;

    private readonly AlignedTable<State> _states = new(capacity);
    private AlignedTable<BucketProfile> _profiles = new(1);
    private Decision[] _decisions = [];

    /// <summary>Replaces the profiles and rules. Every connection must then be bound again.</summary>
    public void Load(ReadOnlySpan<BucketProfile> profiles, Decision[] decisions)
    {
        _profiles = new AlignedTable<BucketProfile>(profiles.Length);
        profiles.CopyTo(_profiles.Rows);
        _decisions = decisions;
    }

    public void Bind(int connection, int profile, PolicingRule rule, bool keepLevels)
    {
        ref State state = ref _states.Rows[connection];
        state.ProfileAndRule = ((uint)profile << 8) | (byte)rule;
        state.Levels = keepLevels ? state.Levels : Vector128<long>.Zero;
    }

    public long LastSlotOf(int connection) => _states.Rows[connection].LastSlot;

    /// <summary>Polices cells whose slots do not decrease, and counts them.</summary>
    /// <param name="slots">The cells' slots.</param>
    /// <param name="headers">Their headers.</param>
    /// <param name="connections">Their connections, followed by <see cref="LookAhead"/> more valid ones.</param>
    /// <param name="verdicts">Receives their verdicts.</param>
    /// <param name="refills">Receives the index of each cell that found its small counter used up.</param>
    /// <returns>The number of refills.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Police(
        ReadOnlySpan<long> slots,
        ReadOnlySpan<CellHeader> headers,
        ReadOnlySpan<int> connections,
        Span<Verdict> verdicts,
        Span<int> refills)
    {
        Span<State> states = _states.Rows;
        ReadOnlySpan<BucketProfile> profiles = _profiles.Rows;
        ReadOnlySpan<Decision> decisions = _decisions;
        int refillCount = 0;
        for (int i = 0; i < slots.Length; i++)
        {
            // The state says where the profile is, so it is fetched first and the profile half-way.
            Cache.Prefetch(in states[connections[i + LookAhead]]);
            Cache.Prefetch(in profiles[states[connections[i + (LookAhead / 2)]].Profile]);

            ref State state = ref states[connections[i]];
            ref readonly Decision decision = ref Step(ref state, profiles, decisions, slots[i], headers[i]);
            verdicts[i] = decision.Verdict;
            if (state.Credits[decision.Counter]-- == 0)
            {
                refills[refillCount++] = i;
            }
        }

        return refillCount;
    }

    /// <summary>Polices one cell and leaves the counting to the caller.</summary>
    public Verdict PoliceUncounted(int connection, long slot, CellHeader header) =>
        Step(ref _states.Rows[connection], _profiles.Rows, _decisions, slot, header).Verdict;

    /// <summary>Lets time pass for a connection whose cell was dropped before it reached the buckets.</summary>
    public void Skip(int connection, long slot)
    {
        ref State state = ref _states.Rows[connection];
        state.Levels = Drain(ref state, _profiles.Rows[state.Profile], slot);
    }

    /// <summary>Empties a small counter, and returns how many of the cells it was refilled for have not come.</summary>
    public int TakeCredits(int connection, int counter, out Verdict verdict)
    {
        ref State state = ref _states.Rows[connection];
        int credits = state.Credits[counter];
        state.Credits[counter] = 0;
        verdict = DecisionTable.CountedBy(state.Rule, counter);
        return credits;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref readonly Decision Step(
        ref State state,
        ReadOnlySpan<BucketProfile> profiles,
        ReadOnlySpan<Decision> decisions,
        long slot,
        CellHeader header)
    {
        ref readonly BucketProfile profile = ref profiles[state.Profile];
        Vector128<long> levels = Drain(ref state, profile, slot);
        uint failures = Vector128.GreaterThan(levels, profile.Limit).ExtractMostSignificantBits();
        ref readonly Decision decision = ref decisions[(int)DecisionTable.IndexOf(state.Rule, header, failures)];
        state.Levels = levels + (profile.Splash & decision.Charge);
        return ref decision;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<long> Drain(ref State state, in BucketProfile profile, long slot)
    {
        Vector128<long> gap = Vector128.Min(Vector128.Create(slot - state.LastSlot), profile.DrainSlots);
        state.LastSlot = slot;
        return Vector128.Max(state.Levels - (gap * profile.Leak), Vector128<long>.Zero);
    }

    /// <summary>All that a cell changes, in half a cache line.</summary>
    [StructLayout(LayoutKind.Sequential, Size = 32)]
    private struct State
    {
        public Vector128<long> Levels;
        public long LastSlot;
        public uint ProfileAndRule;

        // Full counters would double the size. These count down from a refill, which the wide counters record.
        public SmallCounters Credits;

        public readonly int Profile => (int)(ProfileAndRule >> 8);

        public readonly PolicingRule Rule => (PolicingRule)ProfileAndRule;
    }

    [InlineArray(DecisionTable.CountersPerConnection)]
    private struct SmallCounters
    {
        private byte _first;
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using Upc.Core.Buffering;
using Upc.Core.Memory;

namespace Upc.Core.Shaping;

/// <summary>
/// Holds cells until their slot, and gives them back by slot and then in the order they came, at constant cost.
/// </summary>
/// <remarks>
/// A slot is read as four digits. A cell is filed under the highest digit in which its slot differs from the present,
/// so the first occupied bucket is always the earliest. When the present reaches a coarse bucket, its cells are filed
/// again under a finer digit; no later cell can have got there first, which is what keeps the order.
/// </remarks>
internal sealed unsafe class TimingWheel(CellStore store)
{
    private const int DigitBits = 18;
    private const int DigitMask = (1 << DigitBits) - 1;
    private const int BucketCount = 4 << DigitBits;
    private const int WordBits = 64;

    private readonly AlignedTable<CellList> _buckets = new(BucketCount);

    // One bit a bucket, and one bit a word of those, so that idle slots are skipped and never visited.
    private readonly AlignedTable<ulong> _occupiedBuckets = new(BucketCount / WordBits);
    private readonly AlignedTable<ulong> _occupiedWords = new(BucketCount / WordBits / WordBits);
    private long _presentSlot;

    /// <summary>No cell is due before this slot; <see cref="long.MaxValue"/> if the wheel is empty.</summary>
    public long NextSlot => FirstOccupiedBucket() is >= 0 and int bucket ? FirstSlotOf(bucket) : long.MaxValue;

    /// <summary>Fetches the bucket that a cell of this slot will most likely be filed in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expect(long slot) => Cache.Prefetch(in _buckets.First[slot & DigitMask]);

    /// <summary>Files cells from last to first, under slots that must not be in the past.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddBackwards(ReadOnlySpan<int> added)
    {
        StoredCell* cells = store.Cells;
        for (int i = added.Length - 1; i >= 0; i--)
        {
            Add(cells, added[i]);
        }
    }

    /// <summary>Moves the present to <paramref name="slot"/> and takes out every cell that is due by then.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public CellList TakeDue(long slot)
    {
        StoredCell* cells = store.Cells;
        CellList due = default;
        while (FirstOccupiedBucket() is >= 0 and int bucket && FirstSlotOf(bucket) <= slot)
        {
            _presentSlot = FirstSlotOf(bucket);
            if (bucket > DigitMask)
            {
                Refile(cells, bucket);
                continue;
            }

            // Neighbouring slots share a word, so take all of them that are due.
            int lastBit = (int)Math.Min((bucket % WordBits) + (slot - _presentSlot), WordBits - 1);
            ulong taken = _occupiedBuckets.First[bucket >> 6] & (ulong.MaxValue >> (WordBits - 1 - lastBit));
            MarkEmpty(bucket >> 6, taken);
            for (; taken != 0; taken &= taken - 1)
            {
                due.TakeAllOf(cells, ref _buckets.First[(bucket & -WordBits) + BitOperations.TrailingZeroCount(taken)]);
            }
        }

        _presentSlot = slot;
        return due;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(StoredCell* cells, int cell)
    {
        long slot = cells[cell].Slot;
        long bucket = slot & DigitMask;
        if ((slot ^ _presentSlot) > DigitMask)
        {
            int digit = BitOperations.Log2((ulong)(slot ^ _presentSlot)) / DigitBits;
            bucket = (digit << DigitBits) + ((slot >> (digit * DigitBits)) & DigitMask);
        }

        _buckets.First[bucket].Append(cells, cell);
        _occupiedBuckets.First[bucket >> 6] |= 1UL << (int)bucket;
        _occupiedWords.First[bucket >> 12] |= 1UL << (int)(bucket >> 6);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Refile(StoredCell* cells, int bucket)
    {
        CellList list = _buckets.First[bucket];
        _buckets.First[bucket] = default;
        MarkEmpty(bucket >> 6, 1UL << bucket);
        while (!list.IsEmpty)
        {
            Add(cells, list.TakeFirst(cells));
        }
    }

    private void MarkEmpty(int word, ulong buckets)
    {
        if ((_occupiedBuckets.First[word] &= ~buckets) == 0)
        {
            _occupiedWords.First[word >> 6] &= ~(1UL << word);
        }
    }

    private int FirstOccupiedBucket()
    {
        int start = (int)(_presentSlot & DigitMask) >> 12;
        int found = _occupiedWords.Rows[start..].IndexOfAnyExcept(0UL);
        if (found < 0)
        {
            return -1;
        }

        int word = ((start + found) * WordBits) + BitOperations.TrailingZeroCount(_occupiedWords.First[start + found]);
        return (word * WordBits) + BitOperations.TrailingZeroCount(_occupiedBuckets.First[word]);
    }

    private long FirstSlotOf(int bucket)
    {
        int shift = (bucket >> DigitBits) * DigitBits;
        return (((_presentSlot >> shift) & ~(long)DigitMask) | (uint)(bucket & DigitMask)) << shift;
    }
}

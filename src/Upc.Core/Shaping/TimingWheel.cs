using System.Numerics;
using System.Runtime.CompilerServices;
using Upc.Core.Buffering;

namespace Upc.Core.Shaping;

/// <summary>
/// Holds cells until their slot, and gives them back by slot and then in the order they came, at constant cost.
/// </summary>
/// <remarks>
/// A slot is read as four digits. A cell is filed under the highest digit in which its slot differs from the present,
/// so the first occupied bucket is always the earliest. When the present reaches a coarse bucket, its cells are filed
/// again under a finer digit; no later cell can have got there first, which is what keeps the order.
/// </remarks>
internal sealed class TimingWheel(CellStore store)
{
    private const int DigitBits = 18;
    private const int DigitMask = (1 << DigitBits) - 1;
    private const int BucketCount = 4 << DigitBits;
    private const int WordBits = 64;

    private readonly CellList[] _buckets = new CellList[BucketCount];

    // One bit a bucket, and one bit a word of those, so that idle slots are skipped and never visited.
    private readonly ulong[] _occupiedBuckets = new ulong[BucketCount / WordBits];
    private readonly ulong[] _occupiedWords = new ulong[BucketCount / WordBits / WordBits];
    private long _presentSlot;

    /// <summary>No cell is due before this slot; <see cref="long.MaxValue"/> if the wheel is empty.</summary>
    public long NextSlot => FirstOccupiedBucket() is >= 0 and int bucket ? FirstSlotOf(bucket) : long.MaxValue;

    /// <summary>Files a cell under its <see cref="StoredCell.Slot"/>, which must not be in the past.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Span<StoredCell> cells, int cell)
    {
        long slot = cells[cell].Slot;
        int digit = (int)((uint)BitOperations.Log2((ulong)(slot ^ _presentSlot)) / DigitBits);
        int bucket = (digit << DigitBits) | ((int)(slot >> (digit * DigitBits)) & DigitMask);
        _buckets[bucket].Append(cells, cell);
        _occupiedBuckets[bucket >> 6] |= 1UL << bucket;
        _occupiedWords[bucket >> 12] |= 1UL << (bucket >> 6);
    }

    /// <summary>Moves the present to <paramref name="slot"/> and takes out every cell that is due by then.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public CellList TakeDue(long slot)
    {
        Span<StoredCell> cells = store.Cells;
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
            ulong taken = _occupiedBuckets[bucket >> 6] & (ulong.MaxValue >> (WordBits - 1 - lastBit));
            MarkEmpty(bucket >> 6, taken);
            for (; taken != 0; taken &= taken - 1)
            {
                due.TakeAllOf(cells, ref _buckets[(bucket & -WordBits) + BitOperations.TrailingZeroCount(taken)]);
            }
        }

        _presentSlot = slot;
        return due;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Refile(Span<StoredCell> cells, int bucket)
    {
        CellList list = _buckets[bucket];
        _buckets[bucket] = default;
        MarkEmpty(bucket >> 6, 1UL << bucket);
        while (!list.IsEmpty)
        {
            Add(cells, list.TakeFirst(cells));
        }
    }

    private void MarkEmpty(int word, ulong buckets)
    {
        if ((_occupiedBuckets[word] &= ~buckets) == 0)
        {
            _occupiedWords[word >> 6] &= ~(1UL << word);
        }
    }

    private int FirstOccupiedBucket()
    {
        int start = (int)(_presentSlot & DigitMask) >> 12;
        int found = _occupiedWords.AsSpan(start).IndexOfAnyExcept(0UL);
        if (found < 0)
        {
            return -1;
        }

        int word = ((start + found) * WordBits) + BitOperations.TrailingZeroCount(_occupiedWords[start + found]);
        return (word * WordBits) + BitOperations.TrailingZeroCount(_occupiedBuckets[word]);
    }

    private long FirstSlotOf(int bucket)
    {
        int shift = (bucket >> DigitBits) * DigitBits;
        return (((_presentSlot >> shift) & ~(long)DigitMask) | (uint)(bucket & DigitMask)) << shift;
    }
}

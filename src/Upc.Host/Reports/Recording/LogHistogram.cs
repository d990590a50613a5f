using System.Runtime.CompilerServices;

namespace Upc.Host.Reports.Recording;

/// <summary>Counts values from 0 up: each on its own below 64, and then in 32 classes to a doubling.</summary>
internal sealed class LogHistogram
{
    private const int ClassBits = 5;

    private (long Count, long Largest)[] _classes = [];

    public long Count { get; private set; }

    public long Largest => _classes is [.., var last] ? last.Largest : 0;

    /// <summary>For the largest value of each class, in rising order, exactly how many values were above it.</summary>
    public IEnumerable<(long Value, long Above)> Tail
    {
        get
        {
            long above = Count;
            foreach ((long count, long largest) in _classes.Where(values => values.Count > 0))
            {
                yield return (largest, above -= count);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(long value, long times = 1)
    {
        int droppedBits = Math.Max((int)ulong.Log2((ulong)value) - ClassBits, 0);
        int index = (droppedBits << ClassBits) + (int)(value >> droppedBits);
        if (index >= _classes.Length)
        {
            Array.Resize(ref _classes, index + 1);
        }

        ref (long Count, long Largest) values = ref _classes[index];
        values = (values.Count + times, Math.Max(values.Largest, value));
        Count += times;
    }
}

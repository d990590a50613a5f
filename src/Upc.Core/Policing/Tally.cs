using System.Runtime.CompilerServices;

namespace Upc.Core.Policing;

/// <summary>
/// A connection's three verdict counters in one word, since wide ones would double the size of its state. The ledger
/// is credited a whole lap of cells in advance, and each counter holds how many of them are still to come.
/// </summary>
internal struct Tally
{
    public const int Counters = 3;
    public const int CellsPerLap = 1 << 9;

    // Each counter has a tenth bit, which a borrow sets.
    private const int FieldBits = 10;
    private const uint Borrows = CellsPerLap * (1 | (1 << FieldBits) | (1 << (2 * FieldBits)));

    private uint _fields;

    public static uint StepOf(int counter) => 1u << (counter * FieldBits);

    /// <summary>Counts a cell. If none was to come, it returns false and <see cref="StartLap"/> must follow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryCount(uint step) => ((_fields -= step) & Borrows) == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void StartLap(uint step) => _fields += step * CellsPerLap;

    public readonly int CellsToCome(int counter) => (int)(_fields >> (counter * FieldBits)) % CellsPerLap;
}

namespace Upc.Dimensioning.Markov.Forward;

/// <summary>
/// Neighbouring states that one input treats alike: it shifts them all by the same distance, or merges them into one.
/// Neither the sources nor the targets of a run cross the end of a row of the grid.
/// </summary>
/// <remarks>Queues add, subtract and clamp, so a whole row is seldom more than two runs.</remarks>
internal readonly record struct Run(int Source, int Target, int Input, ushort Length, bool Merges);

namespace Upc.Core.Engine.Stages;

/// <summary>
/// One step on the path of a cell. A stage that is not configured is not in the chain, and costs nothing.
/// </summary>
internal interface IStage
{
    /// <summary>
    /// Advancing to a slot before this one would do nothing, here or further on; <see cref="long.MaxValue"/> if no
    /// cell is waiting.
    /// </summary>
    long NextEventSlot { get; }

    /// <summary>
    /// Takes cells that are not earlier than any slot it has seen. It may hold on to them until it is advanced.
    /// </summary>
    void Accept(in CellRun run);

    /// <summary>Learns that <paramref name="slot"/> has begun. More cells may still come in it.</summary>
    void AdvanceTo(long slot);
}

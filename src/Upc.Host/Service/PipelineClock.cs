using Upc.Core.Cells;
using Upc.Core.Engine;

namespace Upc.Host.Service;

/// <summary>
/// Decides how the engine's time passes. This one follows the cells' own slots, as fast as they come. Both methods run
/// on the engine's thread and must not block.
/// </summary>
internal class PipelineClock
{
    /// <summary>Runs a batch. A real clock may first stamp the cells, and then set a timer for those held.</summary>
    public virtual void Process(CellEngine engine, CellBatch batch) => engine.Process(batch);

    /// <summary>Follows a <see cref="CellPipeline.Wake"/>, once no batch is waiting.</summary>
    public virtual void Tick(CellEngine engine)
    {
        // A trace's time stands still between its cells.
    }
}

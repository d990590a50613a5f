using Upc.Core.Cells;
using Upc.Core.Engine;

namespace Upc.Core.Tests.Engine;

internal static class EngineExtensions
{
    public static Verdict[] Process(this CellEngine engine, IEnumerable<(long Slot, CellHeader Header)> cells)
    {
        (long Slot, CellHeader Header)[] all = [.. cells];
        var batch = new CellBatch(all.Length);
        Array.ForEach(all, cell => batch.Add(cell.Slot, cell.Header));
        engine.Process(batch);
        return batch.Verdicts.ToArray();
    }

    public static Verdict[] Process(this CellEngine engine, CellHeader header, params long[] slots) =>
        engine.Process(slots.Select(slot => (slot, header)));
}

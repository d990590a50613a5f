using Upc.Core.Cells;

namespace Upc.Core.Tests.Reference;

/// <summary>The spacers of all connections.</summary>
internal static class NaiveSpacer
{
    public static List<NaiveCell> Run(List<NaiveCell> cells)
    {
        var frames = new NaivePacketDiscard();
        Dictionary<NaiveConnection, Rational> due = [];
        foreach (NaiveCell cell in cells)
        {
            if (cell.Connection.Settings.Spacer is not { } spacer)
            {
                continue;
            }

            Rational start = Rational.Max(cell.Slot, due.GetValueOrDefault(cell.Connection, 0));
            Rational delay = start.Ceiling() - cell.Slot;
            cell.Verdict = frames.Refusal(cell)
                ?? (delay > (Rational)spacer.MaxDelay.Slots ? Verdict.DiscardSpacer : cell.Verdict);
            frames.NoteIfLost(cell);
            if (cell.IsAlive)
            {
                due[cell.Connection] = start + (Rational)spacer.Interval.Slots;
                cell.Connection.SpacerDelays.Add((long)delay.Top);
                cell.Slot += (long)delay.Top;
            }
        }

        // The sort is stable, so the cells of one slot keep their order.
        List<NaiveCell> released = [.. cells.Where(cell => cell.IsAlive).OrderBy(cell => cell.Slot)];
        released.ForEach(cell => cell.ReleasedSlot = cell.Slot);
        return released;
    }
}

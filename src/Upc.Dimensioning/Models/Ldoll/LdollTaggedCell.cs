using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Markov;

namespace Upc.Dimensioning.Models.Ldoll;

/// <summary>Finds the exact delay in an <see cref="LdollOutlet"/> by following one cell from its arrival.</summary>
/// <param name="queue">The queue.</param>
/// <param name="found">The content that a slot's arrivals find.</param>
/// <param name="control">Progress and cancellation.</param>
internal sealed class LdollTaggedCell(
    LdollOutlet queue, StateDistribution<(int LowDelay, int LowLoss)> found, SolveControl control)
{
    private const double NegligibleRemainder = 1e-16;

    private readonly ((int LowDelay, int LowLoss) Cells, double Probability)[] _arrivals = queue.Arrivals();

    /// <summary>Later cells of its class neither delay the cell nor shield it, so it is taken to be the last.</summary>
    public Distribution LowDelayDelay()
    {
        (int LowLoss, int Place) justSent = (0, 0), gone = (1, 0);
        var lowLossArrivals = Distribution.FromWeights(_arrivals.Select(a => (a.Cells.LowLoss, a.Probability)));
        var model = new MarkovModel<(int LowLoss, int Place)>(StateSpace.Grid(queue.Size + 1, queue.Size + 1), gone)
            .Then(lowLossArrivals, (cell, arriving) =>
            {
                (int place, int lowLoss) = queue.Serve((cell.Place, cell.LowLoss));
                (int kept, lowLoss) = queue.Store((place, lowLoss), (0, arriving));
                return cell.Place == 0 || kept < place ? gone : place == 0 ? justSent : (lowLoss, place);
            });
        var admitted = Admitted(held => held.LowDelay, (stored, place) => (stored.LowLoss, Place: place));
        return TimeToReach(justSent, model.Evolve(admitted, control), cell => cell.Place > 0);
    }

    /// <summary>
    /// Later cells of both classes count here: one class overtakes, and the other reaches the threshold.
    /// </summary>
    public Distribution LowLossDelay()
    {
        (int LowDelay, int Behind, int Place) justSent = (0, 0, 0), gone = (1, 0, 0);

        // Once a threshold of cells is behind it, the cell's class is served in every slot whatever else happens.
        (int, int, int) Seen((int LowDelay, int LowLoss) held, int place) => held.LowLoss - place >= queue.Threshold - 1
            ? (0, queue.Threshold - 1, place)
            : (held.LowDelay, held.LowLoss - place, place);

        (int, int, int) Slot((int LowDelay, int Behind, int Place) cell, (int, int) arriving)
        {
            (int LowDelay, int LowLoss) left = queue.Serve((cell.LowDelay, cell.Behind + cell.Place));
            int place = left.LowLoss - cell.Behind;
            return cell.Place == 0 ? gone : place == 0 ? justSent : Seen(queue.Store(left, arriving), place);
        }

        var space = StateSpace.Grid(queue.LowDelayLoad > 0 ? queue.Size + 1 : 2, queue.Threshold, queue.Size + 1);
        var model = new MarkovModel<(int LowDelay, int Behind, int Place)>(space, gone).Then(_arrivals, Slot);
        var admitted = Admitted(held => held.LowLoss, Seen);
        return TimeToReach(justSent, model.Evolve(admitted, control), cell => cell.Place > 0);
    }

    /// <summary>
    /// The state in which an admitted cell of one class begins, given its place in that class from 1.
    /// </summary>
    private IEnumerable<(TState, double)> Admitted<TState>(
        Func<(int LowDelay, int LowLoss), int> ofClass, Func<(int LowDelay, int LowLoss), int, TState> state)
        where TState : notnull
    {
        Dictionary<TState, double> cells = [];
        foreach (((int, int) held, double heldProbability) in found.Support)
        {
            foreach (((int, int) arriving, double probability) in _arrivals)
            {
                (int, int) stored = queue.Store(held, arriving);
                for (int place = ofClass(held) + 1; place <= ofClass(stored); place++)
                {
                    TState begins = state(stored, place);
                    cells[begins] = cells.GetValueOrDefault(begins) + (heldProbability * probability);
                }
            }
        }

        double total = cells.Values.Sum();
        return cells.Select(cell => (cell.Key, cell.Value / total));
    }

    private Distribution TimeToReach<TState>(
        TState justSent, IEnumerable<StateDistribution<TState>> slots, Func<TState, bool> waiting)
    {
        List<double> sent = [];
        foreach (StateDistribution<TState> slot in slots)
        {
            control.Checkpoint("following a cell through the queue");
            sent.Add(slot[justSent]);
            if (sent.Count % 8 == 0 && slot.Probability(waiting) <= NegligibleRemainder * sent.Sum())
            {
                break;
            }
        }

        return Distribution.FromWeights([.. sent], first: 0);
    }
}

using System.Numerics.Tensors;
using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Markov;
using static Upc.Dimensioning.DimensioningException;

namespace Upc.Dimensioning.Models.Policers;

/// <summary>
/// Iterates a <see cref="Multiplexer"/> slot by slot, jointly with a memory at its output (such as a policer's state)
/// that each cell of the stream updates from its wait.
/// </summary>
/// <remarks>
/// The state is the age of the last background batch, the backlog and the memory. The states of one age form a cohort.
/// Until the next batch its backlog only drains, so it is stored as it was born and merely sheds its lowest row.
/// </remarks>
internal sealed class MultiplexerChain
{
    private const long MaxStates = 30_000_000;
    private const double MaxOperations = 1e12;
    private const int MaxPatterns = 200_000;

    private readonly Multiplexer _multiplexer;
    private readonly int _memories;
    private readonly int _drainedAge;
    private readonly Distribution _batches;
    private readonly (Distribution Ahead, Distribution Behind, double Probability)[] _places;

    /// <summary>Youngest first. Each holds as much as a batch slot has probability, before any survival is applied.</summary>
    private readonly List<Cohort> _cohorts;

    /// <summary>By the cell's place in the pattern, then by wait × memories + memory.</summary>
    private readonly int[][] _nextMemory;
    private readonly double[][] _seen;
    private readonly double[] _meetingBatch;
    private readonly double[] _scratch;
    private readonly double[] _row;
    private readonly double _batchRate;
    private readonly double _operationsPerPattern;

    /// <summary>Starts from an empty FIFO and memory 0.</summary>
    /// <param name="multiplexer">The traffic.</param>
    /// <param name="levels">The number of backlogs, from 0. Any greater backlog is cut to the last.</param>
    /// <param name="memories">The number of values of the memory.</param>
    /// <param name="remember">The next memory, from the cell's place in the pattern, its wait and the memory.</param>
    public MultiplexerChain(Multiplexer multiplexer, int levels, int memories, Func<int, int, int, int> remember)
    {
        (_multiplexer, Levels, _memories) = (multiplexer, levels, memories);
        _batches = multiplexer.Batches.SweepDownTo(Math.Min(levels, multiplexer.Batches.UpperQuantile(1e-40)));
        _places = [.. Places(_batches, multiplexer.Order)];
        _drainedAge = (int)Math.Min(1e9, (levels + 1) / (1 - (1 / multiplexer.Period.Slots.ToDouble())));
        _operationsPerPattern = CheckSize();
        int size = levels * memories;
        _cohorts = [.. Enumerable.Range(0, multiplexer.BatchGaps.Max).Select(_ => new Cohort(memories))];
        _batchRate = 1 / multiplexer.BatchGaps.Mean;
        foreach (Cohort cohort in _cohorts)
        {
            cohort.Reset(rows: 1);
            cohort.Values[0] = _batchRate;
        }

        _nextMemory = [.. Enumerable.Range(0, multiplexer.PatternCells).Select(phase =>
            Enumerable.Range(0, size).Select(i => remember(phase, i / memories, i % memories)).ToArray())];
        _seen = [.. _nextMemory.Select(_ => new double[size])];
        (_meetingBatch, _scratch, _row) = (new double[size], new double[size], new double[memories]);
    }

    /// <summary>Starts from the steady state of a FIFO with no memory.</summary>
    public MultiplexerChain(MultiplexerChain queue, int levels, int memories, Func<int, int, int, int> remember)
        : this(queue._multiplexer, levels, memories, remember)
    {
        foreach ((Cohort cohort, Cohort steady) in _cohorts.Zip(queue._cohorts))
        {
            cohort.Reset(Math.Min(levels, steady.Values.Length));
            for (int backlog = 0; backlog < steady.Values.Length; backlog++)
            {
                cohort.Values[Math.Min(backlog, levels - 1) * memories] += steady.Values[backlog];
            }
        }
    }

    public int Levels { get; }

    /// <summary>The probability that a cell's wait is at the cut or just below, which bounds the harm that it does.</summary>
    public double AtCeiling => Wait().AtLeast(Levels - 2);

    /// <summary>How many levels a geometric tail needs to fall to a probability, from one point on it.</summary>
    public static int LevelsToReach(double probability, int levels, double atCeiling) =>
        (int)(levels * Math.Clamp(1.05 * Math.Log(probability) / Math.Log(atCeiling / 2), 1.1, 8));

    /// <summary>The joint distribution that the stream's cells met in the last pattern.</summary>
    public IEnumerable<(int Phase, int Wait, int Memory, double Probability)> Cells() =>
        from phase in Enumerable.Range(0, _seen.Length)
        from i in Enumerable.Range(0, _scratch.Length)
        where _seen[phase][i] > 0
        select (phase, i / _memories, i % _memories, _seen[phase][i] / _seen.Length);

    public Distribution Wait() => Distribution.FromWeights(Cells().Select(cell => (cell.Wait, cell.Probability)));

    /// <summary>Iterates until the probability of every event has settled in relative terms.</summary>
    /// <param name="eventOf">Sorts what a cell meets into events, numbered below <see cref="Levels"/>.</param>
    /// <param name="relativeError">The error to leave.</param>
    /// <param name="control">Progress and cancellation.</param>
    /// <param name="memoryShift">If given, the memory is balanced directly after each pattern; see <see cref="Balance"/>.</param>
    public void Converge(Func<int, int, int, int> eventOf, double relativeError, SolveControl control, int[]? memoryShift = null)
    {
        int[][] events = [.. _seen.Select((seen, phase) => seen.Select((_, i) => eventOf(phase, i / _memories, i % _memories)).ToArray())];
        double[][] before = [.. _seen.Select(seen => new double[seen.Length])];
        List<double> changes = [];
        while (!HasSettled(changes, relativeError))
        {
            if (changes.Count >= Math.Min(MaxPatterns, MaxOperations / _operationsPerPattern))
            {
                throw NotConverged(
                    $"the multiplexer's chain still changes by {changes[^1]:G2} after {changes.Count:N0} iterations. " +
                    "Lower the load, or use the renewal model.");
            }

            double done = changes.Count == 0 ? 0 : Math.Log(changes[^1]) / Math.Log(relativeError);
            control.Checkpoint($"iterating {Levels * _memories:N0} states", Math.Clamp(done, 0, 1));
            RunPattern(control);
            changes.Add(LargestChange(events, before));
            if (memoryShift is not null)
            {
                Balance(memoryShift, control);
            }
        }
    }

    /// <summary>Advances by one repeat of the stream's pattern, from just before its first cell.</summary>
    public void RunPattern(SolveControl control)
    {
        for (int phase = 0; phase < _seen.Length; phase++)
        {
            Array.Clear(_seen[phase]);
            RunSlot(phase);
            for (int slot = 1; slot < _multiplexer.GapBefore(phase + 1); slot++)
            {
                control.Cancellation.ThrowIfCancellationRequested();
                RunSlot(phase: null);
            }
        }

        // The ages have a known distribution. Restoring it stops rounding and balancing from shifting it.
        _cohorts.ForEach(cohort => cohort.ScaleTo(_batchRate));
    }

    /// <summary>A small change proves little if convergence is slow, so the remaining changes are summed from their trend.</summary>
    private static bool HasSettled(List<double> changes, double relativeError)
    {
        const double RoundingNoise = 4e-15;
        int window = Math.Max(2, changes.Count / 8);
        if (changes.Count <= window)
        {
            return false;
        }

        double last = Math.Max(changes[^1], changes[^2]);
        double rate = Math.Pow(changes[^1] / changes[^(window + 1)], 1.0 / window);
        return last <= RoundingNoise || (rate < 1 && last / (1 - rate) <= relativeError);
    }

    /// <summary>The cells of a batch that are queued ahead of the stream's cell and behind it.</summary>
    private static IEnumerable<(Distribution, Distribution, double)> Places(Distribution batches, SlotOrder order)
    {
        var none = Distribution.Deterministic(0);
        return order switch
        {
            SlotOrder.First => [(none, batches, 1)],
            SlotOrder.Last => [(batches, none, 1)],
            _ => from ahead in Enumerable.Range(0, batches.Max + 1)
                 let behind = batches.Support.Where(batch => batch.Value >= ahead)
                     .Select(batch => (batch.Value - ahead, Weight: batch.Probability / (batch.Value + 1))).ToList()
                 select (none.Plus(ahead), Distribution.FromWeights(behind), behind.Sum(point => point.Weight)),
        };
    }

    /// <summary>Returns the operations that one pattern takes.</summary>
    private double CheckSize()
    {
        double ages = _multiplexer.BatchGaps.Max;
        double states = _memories * (ages + (Math.Min(ages, _drainedAge) * Levels) + (3.0 * Levels * _multiplexer.PatternCells));
        double patternSlots = _multiplexer.SlotOf(_multiplexer.PatternCells);
        double operations = (patternSlots * (states + (20 * ages) + ((double)_batches.Max * Levels * _memories)))
            + ((double)_multiplexer.PatternCells * _places.Length * _batches.Max * Levels * _memories / 2);
        double leastPatterns = 3 + (Levels / (1 - _multiplexer.Load) / patternSlots);
        return states <= MaxStates && leastPatterns * operations <= MaxOperations / 4
            ? operations
            : throw TooLarge(
                $"the multiplexer's chain has {states:N0} states and needs over {leastPatterns * operations:G2} " +
                $"operations; the limits are {MaxStates:N0} and {MaxOperations / 4:G2}. Lower the load, loosen the " +
                "target, use whole numbers of slots, or use the renewal model.");
    }

    /// <summary>One slot, in which cell <paramref name="phase"/> of the pattern arrives, if any.</summary>
    private void RunSlot(int? phase)
    {
        Distribution gaps = _multiplexer.BatchGaps;
        Array.Clear(_meetingBatch);
        for (int age = 1; age <= _cohorts.Count; age++)
        {
            _meetingBatch.AsSpan().AddScaled(_cohorts[age - 1].Values, gaps[age]);
        }

        Cohort newborn = _cohorts[^1];
        _cohorts.RemoveAt(_cohorts.Count - 1);
        if (_cohorts.Count > _drainedAge)
        {
            // A drained cohort needs only one row, so its large buffer goes to the newborn.
            _cohorts[_drainedAge].TradeBuffersWith(newborn);
        }

        newborn.Reset(Levels);
        if (phase is int cell)
        {
            for (int age = 1; age <= _cohorts.Count; age++)
            {
                Observe(cell, _cohorts[age - 1].Values, gaps.Above(age));
            }

            foreach ((Distribution ahead, Distribution behind, double probability) in _places)
            {
                Array.Clear(_scratch);
                AddCells(_meetingBatch, ahead, probability, _scratch);
                Observe(cell, _scratch, 1);
                AddCells(_scratch, behind, 1, newborn.Values);
            }

            // The stream's cell came and one cell left, so no backlog drains.
            _cohorts.Insert(0, newborn);
        }
        else
        {
            AddCells(_meetingBatch, _batches, 1, newborn.Values);
            _cohorts.Insert(0, newborn);
            _cohorts.ForEach(cohort => cohort.Drain());
        }
    }

    /// <summary>Adds to <paramref name="target"/> the states of <paramref name="source"/> with more cells queued.</summary>
    private void AddCells(ReadOnlySpan<double> source, Distribution cells, double weight, Span<double> target)
    {
        for (int count = cells.Min; count <= Math.Min(cells.Max, Levels - 2); count++)
        {
            target[(count * _memories)..].AddScaled(source[..^((count + 1) * _memories)], weight * cells[count]);
        }

        for (int backlog = Math.Max(0, Levels - 1 - cells.Max); backlog < Levels; backlog++)
        {
            target[^_memories..].AddScaled(source.Slice(backlog * _memories, _memories), weight * cells.AtLeast(Levels - 1 - backlog));
        }
    }

    /// <summary>Records what the stream's cell meets, with the backlog for its wait, and updates the memory.</summary>
    private void Observe(int phase, Span<double> states, double weight)
    {
        _seen[phase].AsSpan().AddScaled(states, weight);
        for (int start = 0; _memories > 1 && start < states.Length; start += _memories)
        {
            Span<double> row = states.Slice(start, _memories);
            ReadOnlySpan<int> next = _nextMemory[phase].AsSpan(start, _memories);
            row.CopyTo(_row);
            row.Clear();
            for (int memory = 0; memory < row.Length; memory++)
            {
                row[next[memory]] += _row[memory];
            }
        }
    }

    private double LargestChange(int[][] events, double[][] before)
    {
        (double[] change, double[] total) = (new double[Levels], new double[Levels]);
        for (int phase = 0; phase < _seen.Length; phase++)
        {
            for (int i = 0; i < _scratch.Length; i++)
            {
                change[events[phase][i]] += Math.Abs(_seen[phase][i] - before[phase][i]);
                total[events[phase][i]] += _seen[phase][i];
            }

            _seen[phase].CopyTo(before[phase], 0);
        }

        return change.Zip(total, (moved, mass) => mass > 1e-280 ? moved / mass : 0).Max();
    }

    /// <summary>
    /// A policer whose rate equals the stream's changes state as rarely as it discards, and plain iteration would take
    /// as long. So the flows between memories are solved as a chain of their own, and each memory is rescaled to its
    /// share (aggregation and disaggregation).
    /// </summary>
    /// <param name="shift">For each cell of the pattern, what to add to a memory so that one at rest stays equal.</param>
    /// <param name="control">Cancellation.</param>
    private void Balance(int[] shift, SolveControl control)
    {
        int count = _memories + shift.Max();
        (double[] before, double[] after) = (new double[count], new double[count]);
        (int down, int up) = (0, 0);
        VisitFlows(shift, (from, to, flow) =>
        {
            before[from] += flow;
            after[to] += flow;
            (down, up) = (Math.Max(down, from - to), Math.Max(up, to - from));
        });
        if (before.Zip(after).Any(mass => mass is { First: 0, Second: > 0 }))
        {
            return;
        }

        var chain = new FiniteChain(count, down, up);
        VisitFlows(shift, (from, to, flow) => chain.Add(from, to, flow / before[from]));
        if (chain.TrySolve(TensorPrimitives.IndexOfMax<double>(before), control with { Progress = null }) is { } shares)
        {
            double[] factors = [.. shares.Zip(after, (share, mass) => mass > 1e-290 ? share * shift.Length / mass : 1)];
            _cohorts.ForEach(cohort => cohort.ScaleMemories(factors));
        }
    }

    private void VisitFlows(int[] shift, Action<int, int, double> visit)
    {
        for (int phase = 0; phase < _seen.Length; phase++)
        {
            for (int i = 0; i < _scratch.Length; i++)
            {
                if (_seen[phase][i] > 0)
                {
                    int to = _nextMemory[phase][i] + shift[(phase + 1) % shift.Length];
                    visit((i % _memories) + shift[phase], to, _seen[phase][i]);
                }
            }
        }
    }
}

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

    /// <summary>
    /// Youngest first. Each holds as much as a batch slot has probability, before any survival is applied.
    /// </summary>
    private readonly List<Cohort> _cohorts;

    /// <summary>For a number of slots, the probability of each backlog after them (rows) given that before.</summary>
    private readonly Dictionary<int, double[]> _leaps = [];

    /// <summary>By the cell's place in the pattern, then by wait × memories + memory.</summary>
    private readonly int[][] _nextMemory;
    private readonly double[][] _seen;
    private readonly double[] _meetingBatch;
    private readonly double[] _inAnyPlace;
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

        _nextMemory = Tabulate(remember);
        _seen = [.. _nextMemory.Select(_ => new double[size])];
        (_meetingBatch, _inAnyPlace, _scratch) = (new double[size], new double[size], new double[size]);
        _row = new double[memories];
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

    /// <summary>
    /// The probability that a cell's wait is at the cut or just below, which bounds the harm that it does.
    /// </summary>
    public double AtCeiling => Wait().AtLeast(Levels - 2);

    /// <summary>Whether the slots between two cells of the stream can be taken in one step, and that pays.</summary>
    private bool Leaps => _multiplexer.BatchGaps.Max == 1 && _memories > Levels
        && (_multiplexer.GapBefore(0) - 1.0) * _batches.Max > 2 * Levels;

    /// <summary>The patterns that the longest backlog takes to drain.</summary>
    private double DrainingPatterns =>
        1 + (Levels / (1 - _multiplexer.Load) / _multiplexer.SlotOf(_multiplexer.PatternCells));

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
    /// <param name="balance">Whether the memory is balanced directly now and then; see <see cref="Balance"/>.</param>
    public void Converge(
        Func<int, int, int, int> eventOf, double relativeError, SolveControl control, bool balance = false)
    {
        int[][] events = Tabulate(eventOf);
        double[][] before = [.. _seen.Select(seen => new double[seen.Length])];
        List<double> changes = [];
        (int patterns, int stride) = (0, 1);
        while (!HasSettled(changes, relativeError))
        {
            double done = changes.Count == 0 ? 0 : Math.Log(changes[^1]) / Math.Log(relativeError);
            int roundEnd = patterns == 0 && balance ? (int)DrainingPatterns : patterns + stride;
            for (; patterns < roundEnd; patterns++)
            {
                control.Checkpoint($"iterating {Levels * _memories:N0} states", Math.Clamp(done, 0, 1));
                RunPattern(control);
            }

            changes.Add(LargestChange(events, before));
            if (patterns >= Math.Min(MaxPatterns, MaxOperations / _operationsPerPattern))
            {
                throw NotConverged(
                    $"the multiplexer's chain still changes by {changes[^1]:G2} after {patterns:N0} iterations. " +
                    "Lower the load, or use the renewal model.");
            }

            if (balance)
            {
                // Balancing upsets the FIFO, and oscillates unless that gets the time to recover.
                stride *= changes is [.., var earlier, var latest] && latest > earlier / 3 ? 2 : 1;
                Balance(control);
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
            int slots = _multiplexer.GapBefore(phase + 1) - 1;
            if (Leaps)
            {
                Leap(slots, control);
            }
            else
            {
                RunBackground(slots, control);
            }
        }

        // The ages have a known distribution. Restoring it stops rounding and balancing from shifting it.
        _cohorts.ForEach(cohort => cohort.ScaleTo(_batchRate));
    }

    /// <summary>
    /// A small change proves little if convergence is slow, so the remaining changes are summed from their trend.
    /// </summary>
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

    /// <summary>A function of the cell's place in the pattern, its wait and the memory, for every state.</summary>
    private int[][] Tabulate(Func<int, int, int, int> function) =>
    [
        .. Enumerable.Range(0, _multiplexer.PatternCells).Select(phase => Enumerable.Range(0, Levels * _memories)
            .Select(i => function(phase, i / _memories, i % _memories)).ToArray()),
    ];

    /// <summary>Returns the operations that one pattern takes.</summary>
    private double CheckSize()
    {
        double ages = _multiplexer.BatchGaps.Max;
        double states =
            _memories * (ages + (Math.Min(ages, _drainedAge) * Levels) + (3.0 * Levels * _multiplexer.PatternCells));
        double patternSlots = _multiplexer.SlotOf(_multiplexer.PatternCells);
        double perBatch = (double)_batches.Max * Levels * _memories;
        double perLeap = (double)Levels * Levels * _memories;
        double operations =
            (Leaps ? _multiplexer.PatternCells * perLeap : patternSlots * (states + (20 * ages) + perBatch))
            + (_multiplexer.PatternCells * (_multiplexer.Order == SlotOrder.Random ? 8 : 1) * perBatch);
        double leastPatterns = 2 + DrainingPatterns;
        return states <= MaxStates && leastPatterns * operations <= MaxOperations / 4
            ? operations
            : throw TooLarge(
                $"the multiplexer's chain has {states:N0} states and needs over {leastPatterns * operations:G2} " +
                $"operations; the limits are {MaxStates:N0} and {MaxOperations / 4:G2}. Lower the load, loosen the " +
                "target, use whole numbers of slots, or use the renewal model.");
    }

    private void RunBackground(int slots, SolveControl control)
    {
        for (int slot = 0; slot < slots; slot++)
        {
            control.Cancellation.ThrowIfCancellationRequested();
            RunSlot(phase: null);
        }
    }

    /// <summary>Background with no ages treats every memory alike, so its effect is worked out only once.</summary>
    private void Leap(int slots, SolveControl control)
    {
        if (!_leaps.TryGetValue(slots, out double[]? matrix))
        {
            // A chain whose memory is the backlog that it started from.
            var tracer = new MultiplexerChain(_multiplexer, Levels, memories: Levels, (_, _, memory) => memory);
            tracer._cohorts[0].Reset(Levels);
            for (int backlog = 0; backlog < Levels; backlog++)
            {
                tracer._cohorts[0].Values[(backlog * Levels) + backlog] = 1;
            }

            tracer.RunBackground(slots, control);
            matrix = _leaps[slots] = tracer._cohorts[0].Values.ToArray();
        }

        Cohort states = _cohorts[0];
        states.Values.CopyTo(_scratch);
        states.Reset(Levels);
        for (int i = 0; i < matrix.Length; i++)
        {
            (int after, int before) = Math.DivRem(i, Levels);
            states.Values[(after * _memories)..].AddScaled(_scratch.AsSpan(before * _memories, _memories), matrix[i]);
        }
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

            MeetBatch(cell, newborn.Values);

            // The stream's cell came and one cell left, so no backlog drains.
            _cohorts.Insert(0, newborn);
        }
        else
        {
            AddCells(_meetingBatch, _batches, newborn.Values);
            _cohorts.Insert(0, newborn);
            _cohorts.ForEach(cohort => cohort.Drain());
        }
    }

    /// <summary>The stream's cell shares its slot with a batch, and sees the part of it that is queued ahead.</summary>
    private void MeetBatch(int cell, Span<double> after)
    {
        switch (_multiplexer.Order)
        {
            case SlotOrder.First:
                Observe(cell, _meetingBatch, 1);
                AddCells(_meetingBatch, _batches, after);
                break;
            case SlotOrder.Last:
                AddCells(_meetingBatch, _batches, after);
                Observe(cell, after, 1);
                break;
            default:
                MeetBatchAtRandom(cell, after);
                break;
        }
    }

    /// <summary>
    /// Grows the batch one cell at a time. The stream's cell stands either last or in one of the places that it had in
    /// the batch before, so all places together cost one pass for each size.
    /// </summary>
    private void MeetBatchAtRandom(int cell, Span<double> after)
    {
        Array.Clear(_inAnyPlace);
        for (int size = 0; size <= _batches.Max; size++)
        {
            double standsHere = _batches.Expect(cells => cells >= size ? 1.0 / (cells + 1) : 0);
            _meetingBatch.CopyTo(_scratch, 0);
            Observe(cell, _scratch, standsHere);
            _inAnyPlace.AsSpan().AddScaled(_scratch, 1);
            after.AddScaled(_inAnyPlace, _batches[size] / (size + 1));
            AddOneCell(_meetingBatch);
            AddOneCell(_inAnyPlace);
        }
    }

    private void AddOneCell(Span<double> states)
    {
        states[^_memories..].AddScaled(states[^(2 * _memories)..^_memories], 1);
        states[..^(2 * _memories)].CopyTo(states[_memories..]);
        states[.._memories].Clear();
    }

    /// <summary>
    /// Adds to <paramref name="target"/> the states of <paramref name="source"/> with more cells queued.
    /// </summary>
    private void AddCells(ReadOnlySpan<double> source, Distribution cells, Span<double> target)
    {
        for (int count = cells.Min; count <= Math.Min(cells.Max, Levels - 2); count++)
        {
            target[(count * _memories)..].AddScaled(source[..^((count + 1) * _memories)], cells[count]);
        }

        for (int backlog = Math.Max(0, Levels - 1 - cells.Max); backlog < Levels; backlog++)
        {
            target[^_memories..].AddScaled(
                source.Slice(backlog * _memories, _memories), cells.AtLeast(Levels - 1 - backlog));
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
    /// An overloaded policer goes round a cycle that the background seldom disturbs, and plain iteration would go round
    /// with it. So the flows between memories are solved as a chain of their own, and each memory is rescaled to its
    /// share (aggregation and disaggregation).
    /// </summary>
    private void Balance(SolveControl control)
    {
        int phases = _seen.Length;
        (double[] before, double[] after) = (new double[_memories * phases], new double[_memories * phases]);
        (int down, int up) = (0, 0);
        VisitFlows((from, to, flow) =>
        {
            before[from] += flow;
            after[to] += flow;
            (down, up) = (Math.Max(down, from - to), Math.Max(up, to - from));
        });
        if (before.Zip(after).Any(mass => mass is { First: 0, Second: > 0 }))
        {
            return;
        }

        var chain = new FiniteChain(before.Length, down, up);
        VisitFlows((from, to, flow) => chain.Add(from, to, flow / before[from]));
        if (chain.TrySolve(TensorPrimitives.IndexOfMax<double>(before), control with { Progress = null }) is { } shares)
        {
            double[] factors =
            [
                .. shares.Zip(after, (share, mass) => mass > 1e-290 ? share * phases / mass : 1)
                    .Where((_, state) => state % phases == 0),
            ];
            _cohorts.ForEach(cohort => cohort.ScaleMemories(factors));
        }
    }

    /// <summary>The flows of the last pattern, between states numbered memory × phases + phase.</summary>
    private void VisitFlows(Action<int, int, double> visit)
    {
        int phases = _seen.Length;
        for (int phase = 0; phase < phases; phase++)
        {
            for (int i = 0; i < _scratch.Length; i++)
            {
                if (_seen[phase][i] > 0)
                {
                    int to = (_nextMemory[phase][i] * phases) + ((phase + 1) % phases);
                    visit((i % _memories * phases) + phase, to, _seen[phase][i]);
                }
            }
        }
    }
}

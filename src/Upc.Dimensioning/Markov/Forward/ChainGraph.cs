using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace Upc.Dimensioning.Markov.Forward;

/// <summary>
/// Finds the reachable states, the closed classes and their periods in one depth-first search (Tarjan's algorithm).
/// A node is a state about to enter a stage, so the edges number the sum of the stages' inputs, not their product.
/// </summary>
internal sealed class ChainGraph
{
    private const int Unseen = 0;
    private const int Finished = -1;
    private const int MovesPerCheckpoint = 4096;

    private readonly IReadOnlyList<Stage> _stages;
    private readonly int _stateCount;
    private readonly (int Order, int Depth)[] _nodes;
    private readonly List<Visit> _path = [];
    private readonly Stack<int> _unfinished = [];
    private readonly int[] _ahead = new int[16];
    private int _visited;

    public ChainGraph(IReadOnlyList<Stage> stages, int stateCount, IEnumerable<int> starts, SolveControl control)
    {
        _stages = stages;
        _stateCount = stateCount;
        _nodes = new (int, int)[stages.Count * stateCount];
        foreach (int start in starts.Where(start => _nodes[start].Order == Unseen))
        {
            Enter(start);
            for (int moves = 0; _path.Count > 0; moves++)
            {
                if (moves % MovesPerCheckpoint == 0)
                {
                    control.Checkpoint("finding the reachable states");
                }

                Advance();
            }
        }
    }

    /// <summary>Each closed class as its states in rising order, and its period in whole steps.</summary>
    public List<(int[] States, int Period)> ClosedClasses { get; } = [];

    /// <summary>Which states can be met on entering the stage.</summary>
    public bool[] Reachable(int stage)
    {
        bool[] reachable = new bool[_stateCount];
        for (int state = 0; state < _stateCount; state++)
        {
            reachable[state] = _nodes[(stage * _stateCount) + state].Order != Unseen;
        }

        return reachable;
    }

    private void Enter(int node)
    {
        _nodes[node] = (++_visited, _path.Count);
        _unfinished.Push(node);
        _path.Add(new Visit { Node = node, EarliestReached = _visited });
    }

    /// <summary>Follows the edges of the deepest node until one leads somewhere new, or leaves that node.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Advance()
    {
        ref Visit visit = ref CollectionsMarshal.AsSpan(_path)[^1];
        (int stageNumber, int state) = Math.DivRem(visit.Node, _stateCount);
        Stage stage = _stages[stageNumber];
        int firstOfNextStage = (stageNumber + 1) % _stages.Count * _stateCount;
        while (visit.NextInput < stage.Probabilities.Length)
        {
            // Finding several successors before looking any of them up lets their cache misses overlap.
            Span<int> successors =
                _ahead.AsSpan(0, Math.Min(_ahead.Length, stage.Probabilities.Length - visit.NextInput));
            stage.Successors(state, visit.NextInput, successors);
            foreach (int successor in successors)
            {
                visit.NextInput++;
                (int order, int depth) = _nodes[firstOfNextStage + successor];
                if (order == Unseen)
                {
                    Enter(firstOfNextStage + successor);
                    return;
                }

                if (order == Finished)
                {
                    visit.Leaks = true;
                    continue;
                }

                // Within a class, the period divides the difference between any two path lengths to the same node.
                visit.EarliestReached = Math.Min(visit.EarliestReached, order);
                visit.CycleDivisor = CommonDivisor(visit.CycleDivisor, _path.Count - depth);
            }
        }

        Leave(visit);
    }

    private void Leave(Visit visit)
    {
        _path.RemoveAt(_path.Count - 1);
        bool completesClass = visit.EarliestReached == _nodes[visit.Node].Order;
        if (completesClass)
        {
            Finish(visit);
        }

        if (_path.Count > 0)
        {
            ref Visit parent = ref CollectionsMarshal.AsSpan(_path)[^1];
            parent.Leaks |= completesClass || visit.Leaks;
            if (!completesClass)
            {
                parent.EarliestReached = Math.Min(parent.EarliestReached, visit.EarliestReached);
                parent.CycleDivisor = CommonDivisor(parent.CycleDivisor, visit.CycleDivisor);
            }
        }
    }

    private void Finish(Visit root)
    {
        List<int> states = [];
        int node;
        do
        {
            node = _unfinished.Pop();
            _nodes[node].Order = Finished;
            if (!root.Leaks && node < _stateCount)
            {
                states.Add(node);
            }
        }
        while (node != root.Node);

        if (!root.Leaks)
        {
            states.Sort();
            ClosedClasses.Add(([.. states], root.CycleDivisor / _stages.Count));
        }
    }

    // Every cycle passes through all stages, so a divisor equal to their number cannot fall further.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CommonDivisor(int divisor, int length) =>
        divisor == _stages.Count ? divisor : (int)Euclid.GreatestCommonDivisor(divisor, length);

    private struct Visit
    {
        public int Node;
        public int NextInput;
        public int EarliestReached;
        public int CycleDivisor;
        public bool Leaks;
    }
}

using System.Runtime.CompilerServices;

namespace Upc.Dimensioning.Markov.Forward;

/// <summary>Discovers the runs of a transition function by calling it on every reachable state of a range.</summary>
internal sealed class RunTracer(Stage stage, bool[] reachable, int rowLength)
{
    private readonly int[] _successors = new int[stage.Probabilities.Length];
    private readonly OpenRun[] _open = new OpenRun[stage.Probabilities.Length];
    private readonly List<Run> _runs = [];

    /// <summary>The runs of at most 65,535 states, in a list that the next call reuses.</summary>
    public List<Run> Trace(int first, int end)
    {
        _runs.Clear();
        while (first < end)
        {
            int rowEnd = Math.Min(end, EndOfRow(first));
            TraceWithinRow(first, rowEnd);
            first = rowEnd;
        }

        return _runs;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TraceWithinRow(int first, int end)
    {
        bool started = false;
        for (int state = first; state < end; state++)
        {
            // An unreachable state holds no probability, so a run may pass over it wherever it would lead.
            if (!reachable[state])
            {
                continue;
            }

            stage.Successors(state, firstInput: 0, _successors);
            for (int input = 0; input < _open.Length; input++)
            {
                int target = _successors[input];
                if (started && _open[input].TryExtend(state, target))
                {
                    continue;
                }

                if (started)
                {
                    _runs.Add(_open[input].Close(input));
                }

                _open[input] = new OpenRun(state, target, EndOfRow(target));
            }

            started = true;
        }

        for (int input = 0; started && input < _open.Length; input++)
        {
            _runs.Add(_open[input].Close(input));
        }
    }

    private int EndOfRow(int state) => state - (state % rowLength) + rowLength;

    private struct OpenRun(int source, int target, int targetRowEnd)
    {
        private int _length = 1;
        private bool _merges;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool TryExtend(int state, int successor)
        {
            if (_length == 1)
            {
                _merges = successor == target;
            }

            bool fits = _merges
                ? successor == target
                : successor - target == state - source && successor < targetRowEnd;
            if (fits)
            {
                _length = state - source + 1;
            }

            return fits;
        }

        public readonly Run Close(int input) => new(source, target, input, (ushort)_length, _merges);
    }
}

namespace Upc.Dimensioning.Markov.Forward;

/// <summary>The stages of a model, ready to move distributions over the states that its graph can reach.</summary>
internal sealed class ForwardChain
{
    private double[] _spare;
    private double[]? _secondSpare;

    public ForwardChain(
        IReadOnlyList<Stage> stages, int[] sizes, ChainGraph graph, long runBudget, SolveControl control)
    {
        _spare = new double[sizes.Aggregate((product, size) => product * size)];
        Sizes = sizes;
        Control = control;
        Kernels = [.. stages.Select((stage, i) => new StageKernel(stage, graph.Reachable(i), sizes[^1], runBudget))];
    }

    public int[] Sizes { get; }

    public int StateCount => _spare.Length;

    public SolveControl Control { get; }

    public StageKernel[] Kernels { get; }

    public int StepsTaken { get; private set; }

    /// <summary>Takes one whole step. The result may come back in another array.</summary>
    public void Step(ref double[] distribution)
    {
        StepsTaken++;
        foreach (StageKernel kernel in Kernels)
        {
            kernel.Apply(distribution, _spare, Control.Cancellation);
            (distribution, _spare) = (_spare, distribution);
        }
    }

    /// <summary>Shows <paramref name="beforeStage"/> what each stage would be given, and changes nothing.</summary>
    public void Preview(double[] distribution, Action<StageKernel, double[]> beforeStage)
    {
        StepsTaken++;
        double[] given = distribution;
        foreach (StageKernel kernel in Kernels)
        {
            beforeStage(kernel, given);
            if (kernel != Kernels[^1])
            {
                double[] next = given == _spare ? _secondSpare ??= new double[StateCount] : _spare;
                kernel.Apply(given, next, Control.Cancellation);
                given = next;
            }
        }
    }
}

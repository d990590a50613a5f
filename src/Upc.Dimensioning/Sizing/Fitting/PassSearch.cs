namespace Upc.Dimensioning.Sizing.Fitting;

/// <summary>A search that needs a pass over the trace for each of its steps.</summary>
internal abstract class PassSearch
{
    /// <summary>What must watch the next pass. It is empty once the search has its answer.</summary>
    public Probe[] Probes { get; protected set; } = [];

    /// <summary>Runs searches side by side, and yields the probes of each pass that they need.</summary>
    public static IEnumerable<Probe[]> Passes(params PassSearch?[] searches)
    {
        while (searches.SelectMany(search => search?.Probes ?? []).ToArray() is [_, ..] probes)
        {
            yield return probes;
            foreach (PassSearch? search in searches)
            {
                if (search is { Probes: [_, ..] })
                {
                    search.Advance();
                }
            }
        }
    }

    /// <summary>Reads the probes after their pass, and sets the next ones.</summary>
    protected abstract void Advance();
}

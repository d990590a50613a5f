using Upc.Core.Buffering;
using Upc.Core.Cells;
using Upc.Core.Contracts;
using Upc.Core.Policing;
using Upc.Core.Shaping;
using static Upc.Core.Contracts.ConfigurationException;

namespace Upc.Core.Engine.Setup;

internal readonly record struct PlannedConnection(ConnectionId Id, string? Name, ConnectionPlan Plan);

/// <summary>A configuration checked and compiled. Nothing can be refused after this.</summary>
internal sealed class EnginePlan
{
    private readonly Dictionary<(ConnectionSettings, ConnectionSource), ConnectionPlan> _plans = [];
    private readonly HashSet<ConnectionId> _ids = [];

    public EnginePlan(EngineConfiguration configuration)
    {
        Configuration = configuration;
        ThrowIfOutside(
            configuration.FractionBits ?? 0, 0, BucketRegisters.MaxFractionBits, "the number of fraction bits");
        configuration.Buffer?.Validate();

        bool othersAreUnknown = configuration.Default is null && configuration.Connections.Count > 0;
        Others = configuration.Default is { } settings
            ? At("default", () => PlanOf(settings, ConnectionSource.Default))
            : ConnectionPlan.Fixed(othersAreUnknown ? PolicingRule.UnknownVc : PolicingRule.Unpoliced);
        BeyondTable = configuration.Default is null ? Others : ConnectionPlan.Fixed(PolicingRule.TableFull);

        foreach (ConnectionEntry entry in configuration.Connections)
        {
            At($"connection {entry.Id}",
                () => Add(entry.Id, entry.Name, PlanOf(entry.Settings, ConnectionSource.Listed)));
        }

        if (configuration.Pon is { } pon)
        {
            AddUnlisted(pon.Terminals.SelectMany(terminal => terminal.Connections));
            Pon = new PonPlan(pon, Connections.ToDictionary(c => c.Id, c => c.Plan));
        }

        TableCapacity = configuration.MaxConnections ?? Math.Max(EngineConfiguration.DefaultMaxConnections, _ids.Count);
        ThrowIfOutside(
            TableCapacity,
            Math.Max(_ids.Count, 1),
            EngineConfiguration.LargestMaxConnections,
            "the size of the connection table");
        (UsableCapacity, MostQueuedCells) = BudgetQueues();
    }

    public EngineConfiguration Configuration { get; }

    /// <summary>The connections that are in the table before any cell comes.</summary>
    public List<PlannedConnection> Connections { get; } = [];

    /// <summary>The plan of every other channel.</summary>
    public ConnectionPlan Others { get; }

    /// <summary>The plan of the cells of new channels once the table is full.</summary>
    public ConnectionPlan BeyondTable { get; }

    /// <summary>One for each rule with no buckets, and then one for each plan.</summary>
    public List<Policy> Policies { get; } =
        [.. Enum.GetValues<PolicingRule>().Select(rule => new Policy(rule))];

    public PonPlan? Pon { get; }

    public int TableCapacity { get; }

    /// <summary>
    /// Less than the table's capacity where the default spacers of that many would not fit in memory.
    /// </summary>
    public int UsableCapacity { get; }

    public int MostQueuedCells { get; }

    public bool HasQueues => Configuration.Buffer is not null || Any(plan => plan.Settings.Spacer is not null);

    public bool NeedsFrames => Any(plan => plan.NeedsFrames);

    public IEnumerable<ConnectionEntry> Aal2Channels =>
        Configuration.Connections.Where(c => c.Settings.Aal2 is not null);

    /// <summary>
    /// Refuses a change to what the tables were sized by, or to what holds cells in a state of its own.
    /// </summary>
    public void RequireSameStructureAs(EnginePlan running)
    {
        (EngineConfiguration now, EngineConfiguration before) = (Configuration, running.Configuration);
        RequireSame(now.Link.Rate == before.Link.Rate, "link");
        RequireSame(now.HeaderFormat == before.HeaderFormat, "header format");
        RequireSame(now.MaxConnections == before.MaxConnections, "size of the connection table");
        RequireSame(now.CountsFrames == before.CountsFrames, "counting of frames");
        RequireSame(now.Buffer == before.Buffer, "output buffer");
        RequireSame(Pon is null ? running.Pon is null : running.Pon is not null && Pon.IsSameAs(running.Pon), "PON");
        RequireSame(Multiplexers(this).SequenceEqual(Multiplexers(running)), "AAL-2 multiplexers");

        static void RequireSame(bool isSame, string what) =>
            ThrowUnless(isSame, $"the {what} cannot change while the engine runs. Restart it to change that.");

        static IEnumerable<(ConnectionId, Aal2Settings?)> Multiplexers(EnginePlan plan) =>
            plan.Aal2Channels.Select(channel => (channel.Id, channel.Settings.Aal2));
    }

    private static ConnectionPlan At(string place, Func<ConnectionPlan> step)
    {
        try
        {
            return step();
        }
        catch (ConfigurationException refusal)
        {
            throw new ConfigurationException($"{place}: {refusal.Message}");
        }
    }

    private bool Any(Func<ConnectionPlan, bool> predicate) => _plans.Values.Any(predicate);

    private ConnectionPlan PlanOf(ConnectionSettings settings, ConnectionSource source)
    {
        if (!_plans.TryGetValue((settings, source), out ConnectionPlan? plan))
        {
            plan = ConnectionPlan.Compile(settings, source, Configuration) with { Profile = Policies.Count };
            Policies.Add(plan.Policy);
            _plans.Add((settings, source), plan);
        }

        return plan;
    }

    private ConnectionPlan Add(ConnectionId id, string? name, ConnectionPlan plan)
    {
        ThrowUnless(
            id.Vpi is <= CellHeader.MaxUniVpi or > CellHeader.MaxNniVpi
                || Configuration.HeaderFormat == HeaderFormat.Nni,
            "a VPI above 255 needs the NNI header format.");
        ThrowIfOutside(id.Vpi, 0, Configuration.HeaderFormat.MaxVpi(), "the VPI");
        ThrowIfOutside(id.Vci ?? 0, 0, CellHeader.MaxVci, "the VCI");
        ThrowUnless(id != new ConnectionId(0, 0), "it is reserved for idle and unassigned cells.");
        ThrowUnless(
            !id.IsPath || !(plan.NeedsFrames || plan.Settings.Aal2 is not null),
            "GFR, packet discard and AAL-2 need a channel, because the frames on a path are interleaved.");
        ThrowUnless(_ids.Add(id), "it is listed twice.");
        Connections.Add(new PlannedConnection(id, name, plan));
        return plan;
    }

    /// <summary>Gives a row to each channel that only a terminal names.</summary>
    private void AddUnlisted(IEnumerable<ConnectionId> owned)
    {
        foreach (ConnectionId id in owned.Where(id => !_ids.Contains(id)))
        {
            bool takesDefault =
                !id.IsPath && !_ids.Contains(new ConnectionId(id.Vpi)) && Others.Source != ConnectionSource.Unknown;
            ThrowUnless(takesDefault, $"connection {id} is on a terminal but has no entry of its own. List it.");
            At($"connection {id}", () => Add(id, name: null, Others));
        }
    }

    /// <summary>Reserves for the worst case, so that the cell store can never run out.</summary>
    private (int UsableCapacity, int MostQueuedCells) BudgetQueues()
    {
        Fraction cells = (Configuration.Buffer?.Size ?? 0) + (Pon?.MostCellsHeld ?? 0);
        foreach (PlannedConnection connection in Connections.Where(c => c.Plan.Settings.Spacer is not null))
        {
            cells += connection.Plan.Settings.Spacer!.MostCellsHeld;
        }

        int others = TableCapacity - Connections.Count;
        if (Others.Settings.Spacer?.MostCellsHeld is Fraction each && others > 0)
        {
            Fraction affordable = ((BufferSettings.MaxQueuedCells - cells) / each).Floor();
            bool mayShrink = Configuration.MaxConnections is null && affordable >= 1 && affordable < others;
            others = mayShrink ? (int)affordable.Numerator : others;
            cells += others * each;
        }

        ThrowUnless(
            cells <= BufferSettings.MaxQueuedCells,
            $"the queues could hold {cells} cells, and the memory limit is {BufferSettings.MaxQueuedCells}. "
            + "Lower the spacers' maximum delay, the buffer and terminal sizes, or the number of connections.");
        return (Connections.Count + others, (int)cells.Numerator);
    }
}

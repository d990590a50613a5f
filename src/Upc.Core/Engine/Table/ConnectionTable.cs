using System.Runtime.CompilerServices;
using Upc.Core.Cells;
using Upc.Core.Contracts;
using Upc.Core.Engine.Setup;
using Upc.Core.Policing;

namespace Upc.Core.Engine.Table;

/// <summary>Gives a connection its plan in every stage; <paramref name="previous"/> is null for a new one.</summary>
internal delegate void BindConnection(int row, ConnectionPlan plan, ConnectionPlan? previous);

/// <summary>Says which connection each row is. The stages keep their own state for it under the same row.</summary>
internal sealed class ConnectionTable(HeaderFormat format, int capacity, BindConnection bind)
{
    // Cells that belong to no connection have rows too, so that no stage needs a special case for them.
    public const int IdleRow = 1;
    public const int HecErrorRow = 2;
    public const int BeyondTableRow = 3;
    public const int FirstRow = 4;

    private static readonly ConnectionPlan IdlePlan = ConnectionPlan.Fixed(PolicingRule.Idle);
    private static readonly ConnectionPlan HecErrorPlan = ConnectionPlan.Fixed(PolicingRule.HecError);

    private readonly PlannedConnection[] _rows = new PlannedConnection[FirstRow + capacity];
    private ConnectionPlan _others = IdlePlan;
    private int _usableCapacity;

    public ConnectionDirectory Directory { get; } = new(format, capacity);

    /// <summary>The rows that every stage must have room for.</summary>
    public int RowCapacity => _rows.Length;

    public int RowsInUse { get; private set; } = FirstRow;

    public ref readonly PlannedConnection this[int row] => ref _rows[row];

    public bool IsChannel(int row) => row >= FirstRow && !_rows[row].Id.IsPath;

    /// <summary>Finds the row of a cell's channel, giving it one if it is new and there is room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int FindOrAdd(CellHeader header)
    {
        int row = Directory.Find(header);
        if (row != ConnectionDirectory.Unmapped)
        {
            return row;
        }

        if (RowsInUse - FirstRow >= _usableCapacity)
        {
            return BeyondTableRow;
        }

        row = RowsInUse++;
        Set(row, new PlannedConnection(ConnectionId.Of(header, format), Name: null, _others));
        Directory.Map(_rows[row].Id, row);
        return row;
    }

    /// <summary>Refuses a plan whose new connections would not fit beside those already here.</summary>
    public void RequireRoomFor(EnginePlan plan)
    {
        Dictionary<ConnectionId, int> present = RowsById();
        int needed = present.Count + plan.Connections.Count(connection => !present.ContainsKey(connection.Id));
        int room = Math.Min(capacity, plan.UsableCapacity);
        ConfigurationException.ThrowUnless(
            needed <= room, $"the connection table has room for {room} connections, and this would take {needed}.");
    }

    /// <summary>Binds every row to a new plan. A connection keeps its row for good, and with it its counts.</summary>
    public void Apply(EnginePlan plan)
    {
        (_others, _usableCapacity) = (plan.Others, Math.Min(capacity, plan.UsableCapacity));
        Set(IdleRow, new PlannedConnection(default, Name: null, IdlePlan));
        Set(HecErrorRow, new PlannedConnection(default, Name: null, HecErrorPlan));
        Set(BeyondTableRow, new PlannedConnection(default, Name: null, plan.BeyondTable));

        Directory.Clear();
        Dictionary<ConnectionId, int> unlisted = RowsById();
        List<int> listed = [];
        foreach (PlannedConnection connection in plan.Connections)
        {
            listed.Add(unlisted.Remove(connection.Id, out int row) ? row : RowsInUse++);
            Set(listed[^1], connection);
        }

        foreach (int row in listed.OrderBy(IsChannel))
        {
            Directory.Map(_rows[row].Id, row);
        }

        Directory.Map(new ConnectionId(0, 0), IdleRow);
        foreach ((ConnectionId id, int row) in unlisted)
        {
            // A path no longer listed, or a channel now under a listed path, gets no more cells.
            Set(row, new PlannedConnection(id, Name: null, _others));
            if (id.Vci is int vci && Directory.Find(new CellHeader(id.Vpi, vci)) == ConnectionDirectory.Unmapped)
            {
                Directory.Map(id, row);
            }
        }
    }

    private Dictionary<ConnectionId, int> RowsById() =>
        Enumerable.Range(FirstRow, RowsInUse - FirstRow).ToDictionary(row => _rows[row].Id);

    private void Set(int row, PlannedConnection connection)
    {
        ConnectionPlan? previous = _rows[row].Plan;
        _rows[row] = connection;
        bind(row, connection.Plan, previous);
    }
}

using Upc.Core.Cells;
using Upc.Core.Engine;

namespace Upc.Core.Tests.Reference;

/// <summary>Checks headers, drops idle cells, and finds each cell's connection.</summary>
internal sealed class NaiveClassifier
{
    private readonly EngineConfiguration _configuration;
    private readonly Dictionary<ConnectionId, NaiveConnection> _byId = [];
    private bool _onlyDetects;

    public NaiveClassifier(EngineConfiguration configuration)
    {
        _configuration = configuration;
        foreach (ConnectionEntry entry in configuration.Connections)
        {
            Enter(new NaiveConnection(Connections.Count, entry.Id, entry.Settings));
        }

        // A terminal's channel that takes the default has its place from the start.
        foreach (ConnectionId id in configuration.Pon?.Terminals.SelectMany(terminal => terminal.Connections) ?? [])
        {
            Find(id);
        }
    }

    public List<NaiveConnection> Connections { get; } = [];

    public int CorrectedHeaders { get; private set; }

    public int IdleCells { get; private set; }

    /// <summary>The remainder of the header times x^8 by x^8 + x^2 + x + 1, by long division, plus the coset.</summary>
    public static byte HecOf(uint header)
    {
        ulong rest = (ulong)header << 8;
        for (int bit = 39; bit >= 8; bit--)
        {
            rest ^= (rest >> bit) % 2 == 1 ? 0x107ul << (bit - 8) : 0;
        }

        return (byte)(rest ^ 0x55);
    }

    public List<NaiveCell> Run(IEnumerable<Arrival> arrivals)
    {
        List<NaiveCell> cells = [];
        foreach (Arrival received in arrivals)
        {
            if (Accept(received) is not { } arrival)
            {
                cells.Add(new NaiveCell(cells.Count, received, Nowhere(null)) { Verdict = Verdict.DiscardHec });
                continue;
            }

            var id = new ConnectionId(arrival.Vpi(_configuration.HeaderFormat == HeaderFormat.Nni), arrival.Vci);
            if (id is { Vpi: 0, Vci: 0 })
            {
                IdleCells++;
                continue;
            }

            cells.Add(new NaiveCell(cells.Count, arrival, Find(id)));
        }

        return cells;
    }

    private static NaiveConnection Nowhere(Verdict? refusal) => new(-1, default, new()) { Refusal = refusal };

    private Arrival? Accept(Arrival arrival)
    {
        if (arrival.Hec is not byte hec)
        {
            return arrival;
        }

        bool mayCorrect = !_onlyDetects;
        _onlyDetects = HecOf(arrival.Header) != hec;
        if (!_onlyDetects)
        {
            return arrival;
        }

        for (int bit = 0; mayCorrect && bit < 40; bit++)
        {
            ulong flipped = (((ulong)arrival.Header << 8) | hec) ^ (1ul << bit);
            if (HecOf((uint)(flipped >> 8)) == (byte)flipped)
            {
                CorrectedHeaders++;
                return arrival with { Header = (uint)(flipped >> 8) };
            }
        }

        return null;
    }

    private NaiveConnection Find(ConnectionId id)
    {
        if ((_byId.GetValueOrDefault(id) ?? _byId.GetValueOrDefault(new ConnectionId(id.Vpi))) is { } known)
        {
            return known;
        }

        ConnectionSettings? fallback = _configuration.Default;
        Verdict? refusal = fallback is null && _configuration.Connections.Count > 0 ? Verdict.DiscardUnknownVc : null;
        return Connections.Count < (_configuration.MaxConnections ?? Math.Max(65_536, _configuration.Connections.Count))
            ? Enter(new NaiveConnection(Connections.Count, id, fallback ?? new()) { Refusal = refusal })
            : Nowhere(fallback is null ? refusal : Verdict.DiscardTableFull);
    }

    private NaiveConnection Enter(NaiveConnection connection)
    {
        Connections.Add(connection);
        return _byId[connection.Id] = connection;
    }
}

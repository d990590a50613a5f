using Upc.Core.Cells;
using Upc.Core.Contracts;
using Upc.Core.Engine;
using Upc.Dimensioning.Sizing.Fitting;
using Upc.Host.Reports.Fits;

namespace Upc.Host.Commands.Fit;

/// <summary>Replays the trace on the engine under the fitted contracts, and under contracts one step smaller.</summary>
internal sealed class EngineCheck(IEnumerable<CellBatch> trace, FitRequest request, IReadOnlyList<ConnectionFit> fits)
{
    public IReadOnlyList<FitCheck> Run()
    {
        long?[] lost = Replay(fit => fit.Contract);
        long?[] withLessCdvt = Replay(WithLessCdvt);
        long?[] withLessMbs = Replay(fit => fit.Contract is { Mbs: > 1 } c ? c with { Mbs = c.Mbs - 1 } : null);
        return
        [
            .. fits.Select((fit, i) => new FitCheck(
                fit.LostCells, fit.AllowedLostCells, lost[i].GetValueOrDefault(), withLessCdvt[i], withLessMbs[i])),
        ];
    }

    /// <summary>The first bucket alone, one unit of its limit smaller.</summary>
    private Contract? WithLessCdvt(ConnectionFit fit) =>
        fit.Contract.Compile(request.Link).Peak.Registers is { Limit: > 0 } peak
            ? new BucketContract(new BucketRegisters(peak.Splash, peak.Leak, peak.Limit - 1))
            : null;

    /// <summary>The cells that each connection loses; null for one that is given no contract.</summary>
    private long?[] Replay(Func<ConnectionFit, Contract?> contractOf)
    {
        ConnectionEntry[] entries =
            [.. fits.Select(fit => new ConnectionEntry(fit.Id, new() { Contract = contractOf(fit) }))];
        if (Array.TrueForAll(entries, entry => entry.Settings.Contract is null))
        {
            return new long?[entries.Length];
        }

        var engine = new CellEngine(
            new() { Link = request.Link, HeaderFormat = request.HeaderFormat, Connections = entries });
        foreach (CellBatch batch in trace)
        {
            engine.Process(batch);
        }

        return
        [
            .. Enumerable.Range(0, entries.Length).Select(engine.GetConnection).Select(connection =>
                connection.Contract is null ? (long?)null : connection.Counts.Cells - connection.Counts.Passed),
        ];
    }
}

using Upc.Core.Cells;
using Upc.Core.Contracts;

namespace Upc.Dimensioning.Sizing.Fitting;

/// <summary>Fits one connection. Connections share the passes over the trace, but each goes at its own pace.</summary>
internal sealed class ConnectionFitter(ConnectionId id, long firstSlot, FitRequest request)
{
    private const int CurveSteps = 9;

    private readonly long _firstSlot = firstSlot;
    private IEnumerator<Probe[]>? _plan;
    private Probe[] _probes = [];
    private long _latestSlot = firstSlot;
    private long _cellsInPass;
    private long _cells;

    public ConnectionId Id => id;

    /// <summary>The cells of the pass so far.</summary>
    public long CellsInPass => _cellsInPass;

    public bool WantsCurve { get; set; }

    /// <summary>The answer, once <see cref="EndPass"/> has asked for no further pass.</summary>
    public ConnectionFit? Result { get; private set; }

    private Link Link => request.Link;

    public void Observe(long slot, bool isSpared)
    {
        foreach (Probe probe in _probes)
        {
            probe.Observe(slot - _latestSlot, isSpared);
        }

        _latestSlot = slot;
        _cellsInPass++;
    }

    /// <returns>Whether another pass is needed.</returns>
    public bool EndPass(long traceSlots)
    {
        if (_cells == 0)
        {
            _cells = _cellsInPass;
            _plan = Plan(MeanRate(traceSlots)).GetEnumerator();
        }

        if (_cellsInPass != _cells)
        {
            throw TraceFit.TraceChanged();
        }

        (_cellsInPass, _latestSlot) = (0, _firstSlot);

        // A finished plan still holds all its searches, which are most of a connection's memory.
        (_plan, _probes) = _plan?.MoveNext() == true ? (_plan, _plan.Current) : (null, []);
        return Result is null;
    }

    private static CellRate Faster(CellRate a, CellRate b) => a.CellsPerSecond > b.CellsPerSecond ? a : b;

    /// <summary>Evenly spread on a logarithmic scale, with the contract's own SCR among them.</summary>
    private static CellRate[] CurveRates(CellRate slowest, CellRate pcr, CellRate? scr)
    {
        double from = slowest.CellsPerSecond.ToDouble();
        double ratio = pcr.CellsPerSecond.ToDouble() / from;
        return
        [
            .. Enumerable.Range(0, CurveSteps)
                .Select(step => RateSearch.RoundUp((long)(from * Math.Pow(ratio, (double)step / CurveSteps))))
                .Where(rate => ratio > 1 && rate.CellsPerSecond < pcr.CellsPerSecond)
                .Concat([pcr, scr ?? pcr])
                .Distinct()
                .OrderBy(rate => rate.CellsPerSecond),
        ];
    }

    /// <summary>The whole fit, in order. Each <c>yield</c> waits for one pass over the trace.</summary>
    private IEnumerable<Probe[]> Plan(CellRate? mean)
    {
        CellRate slowest = RateSearch.RoundUp(mean?.CellsPerSecond ?? 0);
        (RateSearch? pcrSearch, RateSearch? scrSearch) = ProposeRates(slowest);
        foreach (Probe[] pass in PassSearch.Passes(pcrSearch, scrSearch))
        {
            yield return pass;
        }

        (CellRate pcr, CellRate? scr) = ChooseRates(pcrSearch?.Rate, scrSearch?.Rate);
        CellRate[] rates = WantsCurve ? CurveRates(slowest, pcr, scr) : scr is { } own ? [own] : [];
        var peak = new ToleranceGauge(Link.IntervalOf(pcr), isSecond: false);
        ToleranceGauge[] gauges = [.. rates.Select(rate => new ToleranceGauge(Link.IntervalOf(rate), isSecond: true))];
        yield return [peak, .. gauges];

        long allowedLoss = (long)(request.Target * _cells).Floor();
        var cdvt = new CdvtSearch(peak.Least, allowedLoss);
        foreach (Probe[] pass in PassSearch.Passes(cdvt))
        {
            yield return pass;
        }

        bool tags = request.Conformance == Conformance.Vbr3;
        MbsSearch[] bursts = [.. gauges.Select(gauge => new MbsSearch(cdvt, gauge.Least, allowedLoss, tags))];
        foreach (Probe[] pass in PassSearch.Passes(bursts))
        {
            yield return pass;
        }

        MbsSearch? mbs = scr is { } chosen ? bursts[Array.IndexOf(rates, chosen)] : null;
        var contract = new TrafficContract(pcr)
        {
            Conformance = request.Conformance ?? (scr is null ? Conformance.Cbr1 : Conformance.Vbr1),
            Cdvt = cdvt.Registers.Tolerance,
            Scr = scr,
            Mbs = mbs?.Setting,
        };
        _ = contract.Compile(Link);
        Result = new ConnectionFit(id, contract)
        {
            Cells = _cells,
            LostCells = mbs?.LostCells ?? cdvt.LostCells,
            AllowedLostCells = allowedLoss,
            MeanRate = mean,
            Curve = WantsCurve ? [.. rates.Zip(bursts, (rate, burst) => new BurstPoint(rate, burst.Setting))] : [],
        };
    }

    private (RateSearch? Pcr, RateSearch? Scr) ProposeRates(CellRate slowest)
    {
        SlotSpan burstTolerance = Link.SpanOfSeconds(FitRequest.ProposedBurstSeconds);
        return (
            request.Pcr is null ? new(Link, TrafficContract.DefaultCdvt(Link), slowest, Link.Rate, false) : null,
            request.ProposesScr ? new(Link, burstTolerance, slowest, request.Pcr ?? Link.Rate, true) : null);
    }

    private (CellRate Pcr, CellRate? Scr) ChooseRates(CellRate? proposedPcr, CellRate? proposedScr)
    {
        CellRate? scr = request.Scr ?? proposedScr;
        CellRate pcr = request.Pcr ?? Faster(proposedPcr!.Value, scr ?? proposedPcr.Value);
        bool savesLittle = request.Conformance is null && proposedScr?.CellsPerSecond * 10 > pcr.CellsPerSecond * 9;
        return (pcr, savesLittle ? null : scr);
    }

    /// <summary>A connection of one packet would otherwise seem to run at the link's rate.</summary>
    private CellRate? MeanRate(long traceSlots)
    {
        Fraction burstSlots = Link.SpanOfSeconds(FitRequest.ProposedBurstSeconds).Slots;
        long leastSlots = Math.Clamp(traceSlots, 1, long.CreateSaturating(burstSlots.Ceiling()));
        return _cells > 1
            ? Link.RateOf(new SlotSpan(Math.Max(_latestSlot - _firstSlot, leastSlots), _cells - 1))
            : null;
    }
}

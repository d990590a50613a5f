using Upc.Core.Cells;
using Upc.Core.Contracts;
using Upc.Core.Engine;
using Upc.Core.Policing;

namespace Upc.Host.Reports.Recording;

/// <summary>
/// Follows one connection's buckets from the verdicts on its cells, so that the policer need not report its levels.
/// </summary>
internal struct BucketGauge(CompiledContract? contract)
{
    private (long Peak, long Sustained) _levels;
    private long _latestSlot;
    private bool _policerCutFrame;

    /// <summary>The second bucket, unless it is GFR's, which judges frames and is meant to overflow.</summary>
    public static CompiledBucket? SustainedOf(CompiledContract contract) =>
        contract.Mfs is null ? contract.Sustained : null;

    /// <summary>Takes the next cell that reached the policer.</summary>
    /// <returns>The level that it found in each bucket, or 0 in one that did not judge it.</returns>
    public (long Peak, long Sustained) Follow(in SettledCell cell, EngineConfiguration engine)
    {
        if (contract is null || (cell.Header.IsManagement && !engine.PolicesManagementCells) || IsUnjudged(cell))
        {
            return default;
        }

        long elapsed = Math.Max(cell.PolicedSlot - _latestSlot, 0);
        _latestSlot += elapsed;
        BucketRegisters peak = contract.Peak.Registers;
        BucketRegisters? sustained = SustainedOf(contract)?.Registers;
        _levels = (Drain(_levels.Peak, elapsed, peak.Leak), Drain(_levels.Sustained, elapsed, sustained?.Leak ?? 0));

        bool passesPeak = _levels.Peak <= peak.Limit;
        bool meetsSustained =
            passesPeak && sustained is not null && (contract.Conformance == Conformance.Vbr1 || !cell.Header.Clp);
        (long Peak, long Sustained) found = (_levels.Peak, meetsSustained ? _levels.Sustained : 0);
        if (passesPeak && (cell.Verdict != Verdict.DiscardScr || engine.Charging == BucketCharging.Series))
        {
            _levels.Peak += peak.Splash;
        }

        // The verdict cannot tell this: a queue may have discarded a cell that was tagged.
        if (meetsSustained && _levels.Sustained <= sustained!.Limit)
        {
            _levels.Sustained += sustained.Splash;
        }

        return found;
    }

    private static long Drain(long level, long slots, long leak) =>
        Math.BigMul((ulong)slots, (ulong)leak, out ulong low) == 0 && low < (ulong)level ? level - (long)low : 0;

    /// <summary>Whether a rule on frames discarded the cell before the buckets, and not in a later queue.</summary>
    private bool IsUnjudged(in SettledCell cell)
    {
        bool isUnjudged = cell.Verdict is Verdict.DiscardMfs or Verdict.DiscardFrameClp
            || (cell.Verdict == Verdict.DiscardPartialPacket && _policerCutFrame);
        if (cell.Header.IsUserData)
        {
            bool isRefused = cell.Verdict is >= Verdict.DiscardPcr and <= Verdict.DiscardFrameClp;
            _policerCutFrame = (_policerCutFrame || isRefused) && !cell.Header.IsEndOfFrame;
        }

        return isUnjudged;
    }
}

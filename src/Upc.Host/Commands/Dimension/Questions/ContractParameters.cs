using Upc.Core.Contracts;
using Upc.Host.Input;

namespace Upc.Host.Commands.Dimension.Questions;

/// <summary>The three ways to state a contract: by its rates, as a GCRA, or by a bucket's registers.</summary>
internal sealed class ContractParameters
{
    private readonly Parameter<CellRate> _pcr = Parameter.Rate("--pcr", "The peak cell rate.");
    private readonly Parameter<SlotSpan> _interval = Parameter.Time("--interval", "Or the time between cells at that rate.");
    private readonly Parameter<SlotSpan> _cdvt = Parameter.Time("--cdvt", "The tolerance; by default 250us, and 1 slot at least.");
    private readonly Parameter<SlotSpan> _tolerance = Parameter.Time("--tolerance", "Another name for --cdvt.");

    private readonly Parameter<long> _burst =
        Parameter.LongInteger("--back-to-back", "Or the least CDVT that lets this many cells pass back to back.", least: 1);

    private readonly Parameter<CellRate> _scr = Parameter.Rate("--scr", "The sustainable cell rate.");
    private readonly Parameter<long> _mbs = Parameter.LongInteger("--mbs", "The maximum burst size; by default 32.");

    private readonly Parameter<SlotSpan> _burstTolerance =
        Parameter.Time("--burst-tolerance", "Or the burst tolerance, which is rounded down to a whole MBS.");

    private readonly Parameter<Conformance> _conformance = new(
        "--conformance", "name", "By default VBR.1 with an SCR, else CBR.1.", (text, _) => Quantity.Conformance(text));

    private readonly Parameter<long> _splash = Parameter.LongInteger("--splash", "Or a bucket's splash,", least: 1);
    private readonly Parameter<long> _leak = Parameter.LongInteger("--leak", "its leak per slot,", least: 1);
    private readonly Parameter<long> _limit = Parameter.LongInteger("--limit", "and its limit.");

    public Parameter[] All =>
        [_pcr, _interval, _cdvt, _tolerance, _burst, _scr, _mbs, _burstTolerance, _conformance, _splash, _leak, _limit];

    /// <summary>The contract with nothing left to a default, and a sentence for each default that was applied.</summary>
    public (TrafficContract Contract, string Defaults) Read(Inquiry inquiry)
    {
        Parameter form = inquiry.OneOf(_pcr, _interval, _splash);
        BucketRegisters? bucket = form == _splash ? new(inquiry.Get(_splash), inquiry.Get(_leak), inquiry.Get(_limit)) : null;
        SlotSpan interval = bucket?.Interval ?? (form == _pcr ? inquiry.Link.IntervalOf(inquiry.Get(_pcr)) : inquiry.Get(_interval));
        if (interval.Slots == 0)
        {
            throw new InputException(_interval.Name, "an interval must be above 0.");
        }

        SlotSpan? cdvt = bucket?.Tolerance ?? ReadCdvt(inquiry, interval);
        CellRate? scr = inquiry.Find(_scr);
        long? mbs = scr is { } rate ? ReadMbs(inquiry, inquiry.Link.IntervalOf(rate).Slots - interval.Slots) : inquiry.Find(_mbs);
        var contract = new TrafficContract(inquiry.Link.RateOf(interval))
        {
            Conformance = inquiry.Find(_conformance),
            Cdvt = cdvt ?? TrafficContract.DefaultCdvt(inquiry.Link),
            Scr = scr,
            Mbs = mbs ?? (scr is null ? null : TrafficContract.DefaultMbs),
        };
        return (contract, (cdvt is null ? " The CDVT is the default." : "") + (mbs == contract.Mbs ? "" : " The MBS is the default."));
    }

    private SlotSpan? ReadCdvt(Inquiry inquiry, SlotSpan interval)
    {
        Fraction gainPerCell = interval.Slots > 1 ? interval.Slots - 1 : 0;
        return inquiry.AtMostOneOf(_cdvt, _tolerance, _burst) == _burst
            ? new SlotSpan((inquiry.Get(_burst) - 1) * gainPerCell)
            : inquiry.Find(_cdvt) ?? inquiry.Find(_tolerance);
    }

    /// <param name="inquiry">The options.</param>
    /// <param name="gainPerCell">How much shorter the peak interval is than the sustainable one.</param>
    private long? ReadMbs(Inquiry inquiry, Fraction gainPerCell)
    {
        if (inquiry.AtMostOneOf(_mbs, _burstTolerance) != _burstTolerance)
        {
            return inquiry.Find(_mbs);
        }

        return gainPerCell > 0 && (inquiry.Get(_burstTolerance).Slots / gainPerCell).Floor() is var more && more < long.MaxValue
            ? (long)more + 1
            : throw new InputException(_burstTolerance.Name, "this gives no MBS unless the SCR is well below the PCR.");
    }
}

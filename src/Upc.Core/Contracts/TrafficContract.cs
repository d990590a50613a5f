using static Upc.Core.Contracts.ConfigurationException;
using static Upc.Core.Contracts.Conformance;

namespace Upc.Core.Contracts;

/// <summary>An ATM traffic contract in the operator's terms. What is left null takes its default.</summary>
/// <param name="Pcr">The peak cell rate.</param>
public sealed record TrafficContract(CellRate Pcr) : Contract
{
    /// <summary>The maximum burst size used when none is given.</summary>
    public const long DefaultMbs = 32;

    /// <summary>The conformance definition: by default VBR.1 with an SCR, GFR.1 with an MCR, else CBR.1.</summary>
    public Conformance? Conformance { get; init; }

    /// <summary>The cell delay variation tolerance: by default <see cref="DefaultCdvt"/>.</summary>
    public SlotSpan? Cdvt { get; init; }

    /// <summary>The sustainable cell rate, for VBR. It may equal the peak rate.</summary>
    public CellRate? Scr { get; init; }

    /// <summary>The minimum cell rate, for GFR.</summary>
    public CellRate? Mcr { get; init; }

    /// <summary>The maximum burst size in cells, for VBR and GFR. 0 means 1.</summary>
    public long? Mbs { get; init; }

    /// <summary>The maximum frame size in cells, which GFR requires.</summary>
    public int? Mfs { get; init; }

    /// <summary>250 microseconds, and at least one slot.</summary>
    public static SlotSpan DefaultCdvt(Link link)
    {
        SlotSpan cdvt = link.SpanOfSeconds(new Fraction(250, 1_000_000));
        return cdvt.Slots < 1 ? 1 : cdvt;
    }

    /// <inheritdoc/>
    public override CompiledContract Compile(Link link, int? fractionBits = null)
    {
        Conformance conformance = Conformance ?? (Scr is not null ? Vbr1 : Mcr is not null ? Gfr1 : Cbr1);
        RequireParametersOf(conformance);

        SlotSpan cdvt = Cdvt ?? DefaultCdvt(link);
        var peak = new CompiledBucket(link.IntervalOf(Pcr), cdvt, fractionBits);
        var compiled = new CompiledContract(peak) { Conformance = conformance, Mfs = Mfs };
        if ((Scr ?? Mcr) is not CellRate sustainedRate)
        {
            return compiled;
        }

        long mbs = Math.Max(Mbs ?? DefaultMbs, 1);
        SlotSpan interval = link.IntervalOf(sustainedRate);
        Fraction burstTolerance = (mbs - 1) * (interval.Slots - peak.Interval.Slots);
        var sustained = new CompiledBucket(interval, new SlotSpan(burstTolerance + cdvt.Slots), fractionBits);
        return compiled with { Sustained = sustained, Mbs = mbs };
    }

    // A parameter that the definition would ignore is refused: its author expects it to do something.
    private void RequireParametersOf(Conformance conformance)
    {
        ThrowUnless(Enum.IsDefined(conformance), "the conformance definition is unknown.");
        bool isVbr = conformance is Vbr1 or Vbr2 or Vbr3;
        bool isGfr = conformance is Gfr1 or Gfr2;
        Expect(isVbr, Scr is not null, "SCR", "VBR.1, VBR.2 or VBR.3");
        Expect(isGfr, Mcr is not null, "MCR", "GFR.1 or GFR.2");
        Expect(isGfr, Mfs is not null, "MFS", "GFR.1 or GFR.2");
        ThrowUnless(Mbs is null || isVbr || isGfr, "an MBS has no effect without an SCR. Give one, or drop the MBS.");
        ThrowUnless(Mbs is null or >= 0, "the MBS cannot be negative.");
        ThrowUnless(Mfs is null or >= 1, "the MFS must be at least 1 cell.");
        ThrowUnless(Pcr != default && Scr != default(CellRate) && Mcr != default(CellRate), "a rate must be above 0.");
        ThrowUnless(
            ((Scr ?? Mcr) ?? Pcr).CellsPerSecond <= Pcr.CellsPerSecond,
            isVbr ? "the SCR is above the PCR. Lower it or raise the PCR." : "the MCR is above the PCR. Lower it.");

        void Expect(bool needed, bool given, string parameter, string definitions)
        {
            if (needed != given)
            {
                throw new ConfigurationException(needed
                    ? $"{conformance.Name()} needs an {parameter}."
                    : $"{conformance.Name()} has no {parameter}. Drop it, or choose {definitions}.");
            }
        }
    }
}

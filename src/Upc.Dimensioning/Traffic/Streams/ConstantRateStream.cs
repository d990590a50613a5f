namespace Upc.Dimensioning.Traffic.Streams;

/// <summary>Sends cell k in slot ceil(k × period).</summary>
internal sealed class ConstantRateStream(Metronome period) : CellStream
{
    private Metronome _period = period;
    private long _slot;

    public override SourceCell Next()
    {
        var cell = new SourceCell(_slot);
        _slot += _period.Step();
        return cell;
    }
}

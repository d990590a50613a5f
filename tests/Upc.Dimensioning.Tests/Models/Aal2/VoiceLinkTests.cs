using Upc.Core.Cells;
using Upc.Core.Contracts;
using Upc.Core.Engine;
using Upc.Core.Shaping;
using Upc.Dimensioning.Models.Aal2;
using Upc.Dimensioning.Traffic;

namespace Upc.Dimensioning.Tests.Models.Aal2;

public sealed class VoiceLinkTests
{
    private static readonly Link Line = Link.Oc3;
    private static readonly Fraction Millisecond = new(1, 1000);

    [Theory]
    [InlineData(18, 500, 4, 4)]
    [InlineData(72, 2000, 1, 3)]
    [InlineData(600, 14_000, 4, 1)]
    public void TheTicksComeCloseToTheEngineOnARealLink(int sources, int pcr, int timerMs, int delayMs)
    {
        Require.HeavyTests();
        var link = new VoiceLink(
            sources, CellRate.FromCellsPerSecond(pcr), timerMs * Millisecond, delayMs * Millisecond);
        Aal2Performance predicted = link.Solve();
        double packetsPerSlot = sources * VoiceTraffic.PacketsPerSecond / Line.Rate.CellsPerSecond.ToDouble();

        (double loss, double delay) = Measure(link, [TrafficSource.Poisson(packetsPerSlot).AsPackets(link.Sizes)]);

        Relative.Equal(loss, predicted.LossRatio, 0.1);
        Relative.Equal(delay, predicted.Wait.Mean * Line.SpanOfSeconds(link.TickSeconds).Slots.ToDouble(), 0.05);
    }

    [Fact]
    public void PeriodicTalkersLoseLessThanPredicted()
    {
        Require.HeavyTests();
        var link = new VoiceLink(72, CellRate.FromCellsPerSecond(1700), 4 * Millisecond, 4 * Millisecond);

        (double loss, _) = Measure(link, Enumerable.Repeat(TrafficSource.Aal2Voice(Line), link.Sources));

        Assert.InRange(loss, double.Epsilon, link.Solve().LossRatio);
    }

    private static (double Loss, double Delay) Measure(VoiceLink link, IEnumerable<TrafficSource> sources)
    {
        var channel = new ConnectionSettings
        {
            Aal2 = new Aal2Settings((long)Line.SpanOfSeconds(link.TimerSeconds).Slots.Floor()),
            Spacer = new SpacerSettings(Line.IntervalOf(link.Pcr), Line.SpanOfSeconds(link.MaxDelaySeconds)),
        };
        IReadOnlyList<Measurement> measured = EngineSimulation.Measure(
            new EngineConfiguration { Connections = [new(new ConnectionId(0, 32), channel)] },
            new TrafficMix(sources.Select(source => (new CellHeader(0, 32), source)), seed: 1),
            cells: 1_000_000,
            [EngineSimulation.Loss, EngineSimulation.Delay]);
        return (measured[0].Mean, measured[1].Mean);
    }
}

using Upc.Core.Cells;
using Upc.Core.Contracts;
using Upc.Core.Engine;
using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Models.Policers;
using Upc.Dimensioning.Sizing;
using Upc.Dimensioning.Traffic;

namespace Upc.Dimensioning.Tests.Traffic;

public sealed class EngineSimulationTests
{
    [Fact]
    public void TheManualsExampleAgreesWithTheEngineAndAWrongToleranceDoesNot()
    {
        var traffic = new RenewalGcra(Distribution.Geometric(0.08), interval: 10);
        (GcraContract contract, double loss) = PolicerSizing.LeastTolerance(traffic, target: 1e-3);

        Measurement measured = EngineSimulation.Measure(
            new EngineConfiguration { Default = new ConnectionSettings { Contract = contract } },
            new TrafficMix([(new CellHeader(vpi: 0, vci: 32), TrafficSource.Renewal(traffic.Gaps))], seed: 1),
            cells: 2_000_000,
            [EngineSimulation.Loss])[0];
        Assert.True(measured.Covers(loss), $"{measured} misses {loss}.");
        Assert.False(measured.Covers(traffic.LossRatio(new SlotSpan(contract.Tolerance.Slots + 10))));
    }

    [Fact]
    public void TheFirstViolationIsFoundBeyondTheFirstBatch()
    {
        // Each cell gains one slot on the interval, so cell 5,001 is the first to be too early.
        IEnumerable<long> slots = TrafficSource.ConstantRate(9).Slots(seed: 0);
        var gcra = new GcraContract(Interval: 10, Tolerance: 5000);
        Assert.Equal(5001, EngineSimulation.FirstViolation(gcra, Link.Oc3, slots));
        Assert.Null(EngineSimulation.FirstViolation(gcra, Link.Oc3, slots.Take(5001)));
    }
}

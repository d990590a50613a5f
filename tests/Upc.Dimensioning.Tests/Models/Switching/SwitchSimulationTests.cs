using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Models.Switching;

namespace Upc.Dimensioning.Tests.Models.Switching;

public sealed class SwitchSimulationTests
{
    private const int Slots = 3_000_000;
    private const int Silent = -1;

    [Fact]
    public void ASimulatedSwitchLosesAndHoldsWhatTheChainSays()
    {
        var system = new BurstySwitch(ports: 3, load: 0.6, burstiness: 1.5);
        (double lossRatio, Distribution content) = system.Solve(size: 8);

        (SlotSamples lost, SlotSamples held) = Simulate(system, size: 8);

        lost.AssertAgrees(lossRatio, within: 0.03);
        held.AssertAgrees(content.Mean, within: 0.01);
    }

    [Fact]
    public void TheMeanOfASimulatedUnlimitedQueueLiesJustBelowItsBounds()
    {
        var system = new BurstySwitch(ports: 3, load: 0.6, burstiness: 1);

        double mean = Simulate(system, size: int.MaxValue).Held.Measured.Mean;

        Assert.InRange(system.Tight.MeanContent, mean, 1.05 * mean);
        Assert.InRange(system.Simple.MeanContent, system.Tight.MeanContent, 1.2 * mean);
    }

    private static (SlotSamples Lost, SlotSamples Held) Simulate(BurstySwitch system, int size)
    {
        var random = new Random(1);
        (SlotSamples lost, SlotSamples held) = (new(Slots), new(Slots));
        int[] destinations = [.. Enumerable.Repeat(Silent, system.Ports)];
        int content = 0;
        for (int slot = 0; slot < Slots; slot++)
        {
            content = Math.Max(content - 1, 0);
            foreach (ref int destination in destinations.AsSpan())
            {
                double toggles = (destination == Silent ? system.Load : 1 - system.Load) / system.Burstiness;
                if (random.NextDouble() < toggles)
                {
                    destination = destination == Silent ? random.Next(system.Ports) : Silent;
                }

                if (destination == 0)
                {
                    lost.Add(slot, content == size ? 1 : 0);
                    content += content == size ? 0 : 1;
                }
            }

            held.Add(slot, content);
        }

        return (lost, held);
    }
}

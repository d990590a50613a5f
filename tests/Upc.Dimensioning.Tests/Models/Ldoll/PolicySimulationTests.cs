using Upc.Dimensioning.Models.Ldoll;

namespace Upc.Dimensioning.Tests.Models.Ldoll;

public sealed class PolicySimulationTests
{
    private const int Slots = 2_000_000;
    private const int Inlets = 4;
    private const int Size = 4;
    private const double Load = 0.8;

    [Fact]
    public void APolicyThatIsNoThresholdPerformsAsPromisedWhenItsRulesAreFollowed()
    {
        Require.HeavyTests();
        OutletPolicy policy = new SharedLdollBuffer(outlets: 2, Inlets, Load, lowDelayShare: 0.5, Size)
            .OptimalPolicies().First(optimal => optimal.Threshold is null);
        var lowLossFirst = policy.LowLossFirst.Select(rule => (rule.Held[0], rule.Held[1], rule.Outlet)).ToHashSet();
        var random = new Random(1);
        (SlotSamples delay, SlotSamples loss) = (new(Slots), new(Slots));
        (int[] lowDelay, int[] lowLoss) = ([0, 0], [0, 0]);

        for (int slot = 0; slot < Slots; slot++)
        {
            var (first, second) = ((lowDelay[0], lowLoss[0]), (lowDelay[1], lowLoss[1]));
            for (int outlet = 0; outlet < 2; outlet++)
            {
                bool sendsLowLoss = lowDelay[outlet] == 0 || lowLossFirst.Contains((first, second, outlet));
                ref int served = ref (sendsLowLoss ? lowLoss : lowDelay)[outlet];
                served = Math.Max(served - 1, 0);
            }

            for (int inlet = 0; inlet < Inlets; inlet++)
            {
                (random.Next(2) == 0 ? lowDelay : lowLoss)[random.Next(2)] +=
                    random.NextDouble() < 2 * Load / Inlets ? 1 : 0;
            }

            // Each class is offered one outlet's load in all.
            loss.Add(slot, Math.Max(lowLoss.Sum() - Size, 0) / Load);
            DropExcess(lowDelay, lowLoss);
            delay.Add(slot, lowDelay.Sum() / Load);
        }

        delay.AssertAgrees(policy.Delay, within: 0.005);
        loss.AssertAgrees(policy.LossRatio, within: 0.05);
    }

    private static void DropExcess(int[] lowDelay, int[] lowLoss)
    {
        while (lowDelay.Sum() + lowLoss.Sum() > Size)
        {
            int[] dropped = lowDelay.Sum() > 0 ? lowDelay : lowLoss;
            bool secondIsFuller = lowDelay[1] + lowLoss[1] > lowDelay[0] + lowLoss[0];
            dropped[dropped[0] == 0 || (dropped[1] > 0 && secondIsFuller) ? 1 : 0]--;
        }
    }
}

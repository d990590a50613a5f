using Upc.Dimensioning.Models.Ldoll;

namespace Upc.Dimensioning.Tests.Models.Ldoll;

public sealed class SharedLdollBufferTests
{
    [Fact]
    public void PoliciesMatchTheReference() => Assert.All(ModelValues.Read("stavrov_reference_policies"), row =>
    {
        SharedLdollBuffer buffer =
            row["inputs"] == "" ? TwoOutlets(4, 0.4) : TwoOutlets(row.Integer("inputs"), row.Number("p"));
        switch (row["item"].Split(' '))
        {
            case ["states"]:
                row.AssertMatches(buffer.States, 0);
                break;
            case ["log2", ..]:
                row.AssertMatches(buffer.Choices, 0);
                break;
            case ["count", ..]:
                row.AssertMatches(buffer.OptimalPolicies().Count, 0);
                break;
            case [string kind, _, [char digit]]:
                OutletPolicy policy =
                    kind == "hull" ? buffer.OptimalPolicies()[digit - '1'] : buffer.Myopic(digit - '0');
                row.AssertMatches(policy.Delay, 1e-8, "ld_delay");
                row.AssertMatches(policy.LossRatio, 1e-8, "ll_loss");
                string equals = policy.Threshold is { } threshold ? $"equals myopic threshold {threshold}" : "";
                Assert.Equal(row["note"], kind == "hull" ? equals : "on the hull");
                break;
            default:
                throw new InvalidDataException(row["item"]);
        }
    });

    [Theory]
    [InlineData(3, 0.5, 6)]
    [InlineData(4, 0.45, 6)]
    [InlineData(2, 0.5, 4)]
    public void EveryMyopicThresholdIsAmongTheOptimalPolicies(int inlets, double inletLoad, int policies)
    {
        IReadOnlyList<OutletPolicy> optimal = TwoOutlets(inlets, inletLoad).OptimalPolicies();

        Assert.Equal(policies, optimal.Count);
        Assert.Equal([4, 3, 2, 1], optimal.Select(policy => policy.Threshold).OfType<int>());
    }

    [Fact]
    public void OneOutletIsAnLdollQueue()
    {
        OutletPolicy policy = new SharedLdollBuffer(outlets: 1, inlets: 3, 0.9, 0.3, size: 7).Myopic(3);
        (LdollClass? lowDelay, LdollClass? lowLoss) =
            new LdollOutlet(Inlets: 3, 0.9, 0.3, Size: 7, Threshold: 3).Solve();

        Relative.Equal(lowDelay!.LittleMeanDelay, policy.Delay, 1e-9);
        Relative.Equal(lowLoss!.LossRatio, policy.LossRatio, 1e-9);
    }

    [Fact]
    public void ABufferWithTooManyStatesIsRefusedWithTheLargestThatWorks() => Assert.Contains(
        "up to 9 places",
        Assert.Throws<DimensioningException>(() => new SharedLdollBuffer(2, 4, 0.8, 0.5, 40)).Message);

    private static SharedLdollBuffer TwoOutlets(int inlets, double inletLoad) =>
        new(outlets: 2, inlets, load: inlets * inletLoad / 2, lowDelayShare: 0.5, size: 4);
}

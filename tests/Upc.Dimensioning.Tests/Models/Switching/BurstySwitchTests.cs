using Upc.Dimensioning.Models.Switching;

namespace Upc.Dimensioning.Tests.Models.Switching;

public sealed class BurstySwitchTests
{
    private const int AsGoodAsUnlimited = 230;

    [Theory]
    [InlineData("bruneel_reference")]
    [InlineData("bruneel_table1")]
    [InlineData("bruneel_table2")]
    public void TailsMeansAndLossesMatchTheReference(string table) => Assert.All(ModelValues.Read(table), row =>
    {
        var system = new BurstySwitch(row.Integer("N"), row.Number("p"), row.Number("K"));
        double computed = row["quantity"] switch
        {
            "z0" => system.Tight.Decay,
            "B_upper1" => system.Tight.Amplitude,
            "B_upper2" => system.Simple.Amplitude,
            "B_numerical" => system.Solve(AsGoodAsUnlimited).Content[60] * Math.Pow(system.Tight.Decay, 60),
            "mean_upper1" => system.Tight.MeanContent,
            "mean_upper2" => system.Simple.MeanContent,
            "mean_exact" => system.Solve(AsGoodAsUnlimited).Content.Mean,
            "CLR" => system.Solve(row.Integer("S")).LossRatio,
            "heuristic_upper1" => system.Tight.HeuristicLoss(row.Integer("S")),
            "heuristic_upper2" => system.Simple.HeuristicLoss(row.Integer("S")),
            var other => throw new InvalidDataException(other),
        };
        row.AssertMatches(computed, 1e-8);
    });

    [Theory]
    [InlineData(2, 0.3, 1)]
    [InlineData(6, 0.5, 1.5)]
    public void TheExactLossFallsAtTheRateOfTheTail(int ports, double load, double burstiness)
    {
        var system = new BurstySwitch(ports, load, burstiness);
        Relative.Equal(system.Tight.Decay, system.Solve(100).LossRatio / system.Solve(101).LossRatio, 1e-6);
    }

    [Theory]
    [InlineData(1, 0.5, 1, DimensioningFailure.InvalidInput)]
    [InlineData(4, 0, 1, DimensioningFailure.InvalidInput)]
    [InlineData(4, 0.5, 0.5, DimensioningFailure.InvalidInput)]
    [InlineData(4, 1, 1, DimensioningFailure.Overloaded)]
    [InlineData(64, 0.5, 1, DimensioningFailure.TooLarge)]
    public void ABadSwitchIsRefused(int ports, double load, double burstiness, DimensioningFailure failure)
    {
        var refusal = Assert.Throws<DimensioningException>(() => new BurstySwitch(ports, load, burstiness).Solve(50));
        Assert.Equal(failure, refusal.Failure);
    }
}

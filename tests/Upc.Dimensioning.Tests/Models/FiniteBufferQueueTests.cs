using MathNet.Numerics.Distributions;
using Upc.Dimensioning.Models.FiniteBuffers;

namespace Upc.Dimensioning.Tests.Models;

public sealed class FiniteBufferQueueTests
{
    [Theory]
    [InlineData("tijms_table1_D_Ek_1")]
    [InlineData("tijms_table2_D_M_c")]
    [InlineData("tijms_table3_M_G_c")]
    public void TheTablesMatch(string table) =>
        Assert.All(ModelValues.Read(table), row => row.AssertMatches(Compute(table, row), 1e-8));

    [Fact]
    public void TheGeometricTailMatches() => Assert.All(ModelValues.Read("tijms_reference_asymptotics"), row =>
    {
        PoissonArrivalQueue queue = PoissonArrivals(row);
        row.AssertMatches(row["quantity"] == "decay" ? queue.Decay : queue.Amplitude, 1e-8);
    });

    [Fact]
    public void ExponentialServiceGivesTheTextbookLossFarIntoTheTail()
    {
        var queue = new PoissonArrivalQueue(0.5, servers: 1, squaredVariation: 1);
        double expected = 0.5 * Math.Pow(0.5, 201) / (1 - Math.Pow(0.5, 202));

        Relative.Equal(expected, queue.LossRatio(200), 1e-12);
        Relative.Equal(expected, queue.Estimate(200).Corrected, 1e-10);
    }

    [Theory]
    [InlineData(true, 1, 0.25)]
    [InlineData(true, 5, 1)]
    [InlineData(false, 3, 0.5)]
    [InlineData(false, 3, 4)]
    [InlineData(false, 1, 0)]
    public void TheExactLossAgreesWithASimulation(bool isPeriodic, int servers, double variation)
    {
        const double Load = 0.9;
        const int Places = 2;
        const int Arrivals = 500_000;
        FiniteBufferQueue queue = isPeriodic ? new PeriodicArrivalQueue(Load, servers, (int)(1 / variation))
            : variation == 0 ? new PoissonCellQueue(Load)
            : new PoissonArrivalQueue(Load, servers, variation);
        var random = new Random(1993);
        double[] freeAt = new double[servers];
        var starts = new Queue<double>();
        (double now, int lost) = (0, 0);
        for (int arrival = 0; arrival < Arrivals; arrival++)
        {
            now += (isPeriodic ? 1 : Exponential.Sample(random, 1)) / (Load * servers);
            while (starts.TryPeek(out double start) && start <= now)
            {
                starts.Dequeue();
            }

            if (starts.Count == Places)
            {
                lost++;
                continue;
            }

            Array.Sort(freeAt);
            starts.Enqueue(Math.Max(now, freeAt[0]));
            freeAt[0] = Math.Max(now, freeAt[0]) + ServiceTime(random, variation);
        }

        Relative.Equal(queue.LossRatio(Places), (double)lost / Arrivals, 0.04);
    }

    [Fact]
    public void TheLeastRoomMeetsTheTargetAndOnePlaceFewerDoesNot()
    {
        var queue = new PoissonArrivalQueue(0.9, servers: 10, squaredVariation: 2);
        Sized<int> least = queue.LeastWaitingPlaces(1e-9);

        Assert.InRange(queue.LossRatio(least.Value), 0, 1e-9);
        Assert.True(queue.LossRatio(least.Value - 1) > 1e-9);
    }

    [Fact]
    public void ImpossibleQueuesAreRefused()
    {
        Assert.Equal(DimensioningFailure.Overloaded, FailureOf(() => new PoissonCellQueue(1)));
        Assert.Equal(DimensioningFailure.InvalidInput, FailureOf(() => new PoissonCellQueue(double.NaN)));
        Assert.Equal(DimensioningFailure.InvalidInput, FailureOf(() => new PeriodicArrivalQueue(0.5, 2, 2)));
        Assert.Equal(DimensioningFailure.Unreachable, FailureOf(() => new PoissonCellQueue(0.5).LeastWaitingPlaces(0)));
        Assert.Equal(DimensioningFailure.TooLarge, FailureOf(() => new PoissonArrivalQueue(0.5, 50, 0.1).LossRatio(9)));

        static DimensioningFailure FailureOf(Func<object> ask) => Assert.Throws<DimensioningException>(ask).Failure;
    }

    /// <summary>The entry of one of Tijms's three tables.</summary>
    internal static double Compute(string table, ModelValues row)
    {
        FiniteBufferQueue queue = table switch
        {
            "tijms_table1_D_Ek_1" => new PeriodicArrivalQueue(row.Number("rho"), phases: row.Integer("erlang_k")),
            "tijms_table2_D_M_c" => new PeriodicArrivalQueue(row.Number("rho"), row.Integer("servers")),
            _ => PoissonArrivals(row),
        };
        return row["quantity"] switch
        {
            "app1" => queue.Estimate(row.Integer("N")).Tail,
            "app2" => queue.Estimate(row.Integer("N")).Truncated,
            "app3" => queue.Estimate(row.Integer("N")).Corrected,
            _ => queue.LossRatio(row.Integer("N")),
        };
    }

    private static PoissonArrivalQueue PoissonArrivals(ModelValues row) =>
        new(row.Number("rho"), row.Integer("servers"), row.Number("service_scv"));

    private static double ServiceTime(Random random, double variation)
    {
        if (variation <= 1)
        {
            return variation == 0 ? 1 : Gamma.Sample(random, 1 / variation, 1 / variation);
        }

        double fast = (1 + Math.Sqrt((variation - 1) / (variation + 1))) / 2;
        return Exponential.Sample(random, 2 * (random.NextDouble() < fast ? fast : 1 - fast));
    }
}

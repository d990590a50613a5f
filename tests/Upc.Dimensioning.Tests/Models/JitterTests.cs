using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Upc.Dimensioning.Distributions;
using Upc.Dimensioning.Models;
using Upc.Dimensioning.Models.FiniteBuffers;
using Upc.Dimensioning.Models.Jitter;

namespace Upc.Dimensioning.Tests.Models;

public sealed class JitterTests
{
    [Fact]
    public void TheDiffusionModelMatches() => Assert.All(ModelValues.Read("molnar_diffusion_reference"), row =>
    {
        var stream = new DiffusionJitter(row.Number("T"), row.Number("rho"));
        (int cells, double window) = (row.Integer("n"), row.Number("t"));
        double actual = row["quantity"] switch
        {
            "z" => Math.Exp(stream.DecayRate),
            "theta" => stream.DecayRate,
            "sigma2" => stream.VariancePerSlot,
            "Ftilde_nT(x)" => stream.DelayChangeAtMost(cells, row.Number("x")),
            "Ppalm(N(t)>=n)" => stream.AtLeastAfterCell(cells, window),
            "G_n(t)" => stream.MeanExcessInWindow(cells, window),
            "Pstat(N(t)>=n)" => stream.AtLeastInWindow(cells, window),
            "IDI(n)" => stream.IndexOfDispersion(cells),
            _ => double.NaN,
        };
        row.AssertMatches(actual, 1e-9);
    });

    [Fact]
    public void TheCorrectedEquationsMatch() =>
        Assert.All(ModelValues.Read("molnar_equation_checks"), row => row.AssertMatches(Equation(row), 1e-9));

    [Fact]
    public void TheVariationAfterQueuesMatches()
    {
        Assert.All(
            ModelValues.Read("molnar_tables_1_2"), row => row.AssertMatches(PathOf(row).SquaredVariation, 1e-12));
        Assert.All(ModelValues.Read("molnar_erlang_orders"), row => row.AssertMatches(PathOf(row).ErlangOrder ?? 0, 0));
    }

    [Fact]
    public void TheGapsAfterQueuesMatch() => Assert.All(ModelValues.Read("molnar_tandem_reference"), row =>
    {
        Distribution gaps = PathOf(row).Gaps();
        double actual = row["quantity"] switch
        {
            "c2" => Math.Pow(gaps.CoefficientOfVariation, 2),
            "P(X=1)" => gaps[1],
            "P(X=T)" => gaps[row.Integer("T")],
            string above => gaps.Above(int.Parse(above[4..^1], provider: null)),
        };
        row.AssertMatches(actual, 1e-12);
    });

    [Fact]
    public void TheBenesSumAndTheExactQueuesMatch() => Assert.All(ModelValues.Read("molnar_benes_reference"), row =>
    {
        (int streams, double period, int cells) = (row.Integer("N"), row.Number("T"), row.Integer("r"));
        JitterModel stream = row["source"] switch
        {
            "cbr" => JitterModel.Undisturbed(period),
            "erlang" => JitterModel.Erlang(period, row.Integer("source_parameter")),
            _ => new DiffusionJitter(period, row.Number("source_parameter")),
        };
        double sum = new JitteredStreamsQueue(stream, streams).BenesSum(cells);
        row.AssertMatches(sum, stream is DiffusionJitter ? 1e-9 : 1e-12);
        if (row["exact_queue"] != "")
        {
            double exact = row["source"] == "cbr"
                ? new PeriodicStreamsQueue(streams, period).WorkAbove(cells)
                : new PoissonCellQueue(streams / period).Content.Above(cells);
            row.AssertMatches(exact, 1e-12, "exact_queue");
        }
    });

    [Fact]
    public void TheTailIsCappedAtTheLoad() =>
        Assert.Equal(0.8, new JitteredStreamsQueue(JitterModel.Erlang(10, 11), 8).WorkAbove(0));

    [Fact]
    public void TheDiffusionModelIsCloseToASimulatedMultiplexer()
    {
        const int Period = 20;
        const double Load = 0.9;
        var random = new Random(1993);
        double[] waits = new double[100_000];
        for (int slot = 0, backlog = 0; slot < waits.Length * Period; slot++)
        {
            if (slot % Period == 0)
            {
                waits[slot / Period] = backlog++;
            }

            backlog = Math.Max(backlog + Poisson.Sample(random, Load - (1.0 / Period)) - 1, 0);
        }

        Assert.All([1, 10], gaps => Relative.Equal(
            waits.Zip(waits.Skip(gaps), (first, last) => last - first).Variance() / (gaps * Period * Period),
            new DiffusionJitter(Period, Load).IndexOfDispersion(gaps),
            0.1));
    }

    [Fact]
    public void TheVariationAfterQueuesAgreesWithASimulation()
    {
        var random = new Random(1993);
        int[] slots = [.. Enumerable.Range(0, 50_000).Select(cell => 10 * cell)];
        for (int queue = 0; queue < 4; queue++)
        {
            // A queue that never empties sends a cell in the slot that is its rank among all arrivals.
            (int slot, int arrivals) = (0, 0);
            slots = Array.ConvertAll(slots, arrival =>
            {
                for (; slot < arrival; slot++)
                {
                    arrivals += Poisson.Sample(random, 0.9);
                }

                return arrivals++;
            });
        }

        double variance = slots.Zip(slots.Skip(1), (first, next) => (double)next - first).Variance();
        Relative.Equal(variance / 100, new SaturatedPath(10, 4).SquaredVariation, 0.03);
    }

    [Fact]
    public void TheBenesTailIsALittleAboveThatOfSimulatedErlangStreams()
    {
        const int Cells = 5;
        var random = new Random(1993);
        var next = new PriorityQueue<int, double>(Enumerable.Range(0, 8).Select(stream => (stream, stream * 1.25)));
        (double now, double work, double timeAbove) = (0, 0, 0);
        while (now < 1_500_000 && next.TryDequeue(out int stream, out double arrival))
        {
            timeAbove += Math.Clamp(work - Cells, 0, arrival - now);
            (now, work) = (arrival, Math.Max(work - (arrival - now), 0) + 1);
            next.Enqueue(stream, now + Gamma.Sample(random, 4, 0.4));
        }

        Assert.InRange(
            new JitteredStreamsQueue(JitterModel.Erlang(10, 4), 8).WorkAbove(Cells) * now / timeAbove, 1, 1.6);
    }

    /// <summary>The corrected value of one of the paper's equations.</summary>
    internal static double Equation(ModelValues row)
    {
        var stream = new DiffusionJitter(row.Number("T"), row.Number("rho"));
        int cells = row.Integer("n");
        double argument = row["argument"] is [_, '=', .. string number] ? double.Parse(number, provider: null) : 0;
        return row["equation"] switch
        {
            "4" => stream.DelayChangeAtMost(cells, argument),
            "6" => stream.AtLeastAfterCell(cells, argument),
            "9a" or "9b" => stream.MeanExcessInWindow(cells, argument),
            _ => stream.IndexOfDispersion(cells),
        };
    }

    internal static SaturatedPath PathOf(ModelValues row) =>
        new(row.Number("T"), row["M"] == "inf" ? int.MaxValue : row.Integer("M"));
}

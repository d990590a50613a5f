using Upc.Dimensioning.Models.Tandem;

namespace Upc.Dimensioning.Tests.Models.Tandem;

public sealed class TandemSimulationTests
{
    private const int Slots = 3_000_000;
    private const int LongFirstWait = 6;

    private static readonly TandemQueues Queues = new(0.1, JoiningLoad: 0.3, CrossingLoad: 0.4, Size: 7);

    private enum Kind
    {
        Observed,
        Joining,
        Crossing,
    }

    [Fact]
    public void BernoulliRoutingIsExactForANetworkThatRoutesAtRandom()
    {
        TandemWaits waits = (Queues with { Routing = TandemRouting.Bernoulli }).Solve(LongFirstWait);

        Samples simulated = Simulate(routesAtRandom: true);

        simulated.First.AssertAgrees(waits.First.Mean, within: 0.02);
        simulated.Second.AssertAgrees(waits.Second.Mean, within: 0.02);
        simulated.SecondAfterLongWait.AssertAgrees(waits.SecondGiven(LongFirstWait).Mean, within: 0.03);
        simulated.Lost.AssertAgrees(waits.LossRatio, within: 0.1);
    }

    [Fact]
    public void MarkovRoutingComesCloserToANetworkThatFollowsEachCell()
    {
        Require.HeavyTests();
        TandemWaits markov = Queues.Solve(LongFirstWait);
        TandemWaits bernoulli = (Queues with { Routing = TandemRouting.Bernoulli }).Solve(LongFirstWait);

        Samples simulated = Simulate(routesAtRandom: false);

        double second = simulated.Second.Measured.Mean;
        simulated.First.AssertAgrees(markov.First.Mean, within: 0.02);
        Relative.Equal(second, markov.Second.Mean, 0.03);
        Relative.Equal(simulated.SecondAfterLongWait.Measured.Mean, markov.SecondGiven(LongFirstWait).Mean, 0.05);
        Assert.True(Math.Abs(markov.Second.Mean - second) < Math.Abs(bernoulli.Second.Mean - second));
    }

    private static Samples Simulate(bool routesAtRandom)
    {
        var random = new Random(1);
        bool Chance(double p) => random.NextDouble() < p;
        var samples = new Samples(new(Slots), new(Slots), new(Slots), new(Slots));
        Queue<(Kind Kind, int Wait)> first = [];
        Span<Kind> arriving = stackalloc Kind[TandemQueues.InterferingInlets + 1];
        (bool ready, int second) = (false, 0);
        for (int slot = 0; slot < Slots; slot++)
        {
            (int fresh, int count) = (0, 0);
            for (int inlet = 0; inlet < TandemQueues.InterferingInlets; inlet++)
            {
                double draw = random.NextDouble() * TandemQueues.InterferingInlets;
                arriving[count] = draw < Queues.JoiningLoad ? Kind.Joining : Kind.Crossing;
                count += draw < Queues.JoiningLoad + Queues.CrossingLoad ? 1 : 0;
                fresh += Chance(Queues.CrossingLoad / TandemQueues.InterferingInlets) ? 1 : 0;
            }

            second = Math.Max(second - 1, 0);
            if (first.TryDequeue(out (Kind Kind, int Wait) sent))
            {
                if (sent.Kind == Kind.Observed)
                {
                    samples.Add(slot, sent.Wait, Math.Min(second + random.Next(fresh + 1), Queues.Size));
                }

                bool goesOn = routesAtRandom ? !Chance(Queues.CrossingLoad / Queues.Load) : sent.Kind != Kind.Crossing;
                second += goesOn ? 1 : 0;
            }

            second = Math.Min(second + fresh, Queues.Size);
            if (Chance(2 * Queues.ConnectionLoad))
            {
                arriving[count] = Kind.Observed;
                (count, ready) = (count + (ready ? 1 : 0), !ready);
            }

            random.Shuffle(arriving[..count]);
            foreach (Kind kind in arriving[..count])
            {
                first.Enqueue((kind, first.Count));
            }
        }

        return samples;
    }

    private sealed record Samples(
        SlotSamples First, SlotSamples Second, SlotSamples SecondAfterLongWait, SlotSamples Lost)
    {
        public void Add(int slot, int firstWait, int secondWait)
        {
            First.Add(slot, firstWait);
            Second.Add(slot, secondWait);
            Lost.Add(slot, secondWait == Queues.Size ? 1 : 0);
            if (firstWait == LongFirstWait)
            {
                SecondAfterLongWait.Add(slot, secondWait);
            }
        }
    }
}

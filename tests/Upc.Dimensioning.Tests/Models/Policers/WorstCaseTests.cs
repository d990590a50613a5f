using CsCheck;
using Upc.Core.Contracts;
using Upc.Dimensioning.Models.Policers;

namespace Upc.Dimensioning.Tests.Models.Policers;

public sealed class WorstCaseTests
{
    [Theory]
    [InlineData("dirksen_reference_limits", "recomputed")]
    [InlineData("dirksen_tables_worst_case", "limit_units")]
    public void LeastLimitMatchesTheReference(string table, string column) => Assert.All(ModelValues.Read(table), row =>
    {
        var period = new SlotSpan(row.Integer("period_num"), row.Integer("period_den"));
        Assert.Equal(
            row.Integer(column),
            JitteredBucket.LeastLimit(period, row.Integer("jitter"), row.Integer("splash"), row.Integer("leak")));
    });

    [Fact]
    public void LeastLimitIsTheHighestLevelThatTheWorstStreamMeets() =>
        Gen.Select(Gen.Int[1, 40], Gen.Int[0, 200], Gen.Int[0, 30], Gen.Int[1, 300], Gen.Int[0, 5]).Sample(
            (cells, spareSlots, jitter, splash, spareLeak) =>
            {
                var period = new SlotSpan(cells + spareSlots, cells);
                long leak = (long)(splash / period.Slots).Ceiling() + spareLeak;
                long highest = Enumerable.Range(0, 2000)
                    .Max(n => (n * splash) - (leak * Math.Max(n, (n * (cells + spareSlots) / cells) - jitter)));
                Assert.Equal(highest, JitteredBucket.LeastLimit(period, jitter, splash, leak));

                long? greatest = JitteredBucket.GreatestJitter(period, new BucketRegisters(splash, leak, highest));
                Assert.True(greatest is long most
                    ? most >= jitter && JitteredBucket.LeastLimit(period, most + 1, splash, leak) > highest
                    : leak >= splash);
            },
            iter: 1000);

    [Fact]
    public void AFastSourceMatchesTheReference() =>
        Assert.All(ModelValues.Read("petit_reference_gcra").Where(row => row["time_base"] == "continuous"), row =>
        {
            SlotSpan Span(string column) => new(Fraction.Parse(row[column]));
            var gcra = new GcraContract(Span("Tc"), Span("tau"));
            Assert.Equal(Fraction.Parse(row["recomputed"]), PeriodicSource.AcceptedShare(Span("T"), gcra));
            Assert.Equal(row.Integer("first_discard_index"), PeriodicSource.CellsBeforeFirstDiscard(Span("T"), gcra));
        });

    [Fact]
    public void AcceptedShareIsWhatAPlainGcraPasses() =>
        Gen.Select(Gen.Int[1, 60], Gen.Int[1, 200], Gen.Int[0, 70]).Sample(
            (period, interval, tolerance) =>
            {
                const int Cells = 200_000;
                long due = 0, passed = 0;
                for (long time = 0; time < Cells * period; time += period)
                {
                    (due, passed) = time >= due - tolerance
                        ? (Math.Max(time, due) + interval, passed + 1)
                        : (due, passed);
                }

                double share = PeriodicSource.AcceptedShare(period, new GcraContract(interval, tolerance)).ToDouble();
                Assert.InRange(passed - (share * Cells), -1, 72);
            });
}

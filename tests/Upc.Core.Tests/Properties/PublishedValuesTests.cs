using System.Globalization;
using Upc.Core.Cells;
using Upc.Core.Contracts;
using Upc.Core.Engine;
using Upc.Core.Pon;
using Upc.Core.Tests.Reference;

namespace Upc.Core.Tests.Properties;

/// <summary>The tables of vectors/models that describe a mechanism cell by cell.</summary>
public class PublishedValuesTests
{
    private static readonly ConnectionId Channel = new(0, 32);

    /// <summary>The rule that sets the countdown is the adding one with the interval rounded up.</summary>
    private static IEnumerable<(SlotSpan Interval, long[] Requests, long[] Permits)> BlondiaCases =>
        from row in ModelValues.Read("blondia_reference_spacer")
        let interval = Fraction.Parse(row["t"])
        let requests =
            from request in row["requests_slot_colon_count"].Split(' ')
            let parts = Numbers(request, ':')
            from slot in Enumerable.Repeat(parts[0], (int)parts[1])
            select slot
        select (
            new SlotSpan(row["reload_rule"] == "add" ? interval : interval.Ceiling()),
            requests.ToArray(),
            Numbers(row["recomputed"], ' '));

    [Fact]
    public void TheControllerIssuesBlondiasPermits() => Assert.All(BlondiaCases, row =>
    {
        var controller = new PonController([row.Interval]);
        List<long> permits = [];
        for (long slot = 0; slot < 100; slot++)
        {
            controller.ReceiveReport(0, row.Requests.Count(request => request <= slot) - permits.Count);
            if (!controller.IssuePermit().IsRequestBlock)
            {
                permits.Add(slot);
                controller.ReceiveCell(0);
            }
        }

        Assert.Equal(row.Permits, permits);
    });

    // The controller hears of a cell in the slot of its arrival, by a request block, and acts from the next.
    [Fact]
    public void TheEngineSendsOneSlotAfterBlondiasPermits() => Assert.All(BlondiaCases, row =>
    {
        var configuration = new EngineConfiguration
        {
            Default = new(),
            Pon = new PonSettings([new TerminalSettings([Channel], QueueCells: 100) { Interval = row.Interval }]),
        };
        Assert.Equal(row.Permits, Run(configuration, row.Requests).Select(cell => cell.DepartureSlot - 1));
    });

    [Fact]
    public void PetitsThroughputAndFirstDiscardHold() => Assert.All(ModelValues.Read("petit_reference_gcra"), row =>
    {
        // Continuous time is exact on slots so fine that every arrival falls on one.
        Fraction period = Fraction.Parse(row["T"]), accepted = Fraction.Parse(row["recomputed"]);
        Fraction slotsPerUnit = row["time_base"] == "continuous" ? period.Denominator : 1;
        var contract = new GcraContract(Scaled("Tc"), Scaled("tau"));

        // From the first discard on, the verdicts soon repeat, with a period that divides this one.
        int first = row.Integer("first_discard_index");
        int cycle = (int)accepted.Denominator * (accepted.Denominator < 1000 ? 12 : 1);
        List<SettledCell> cells = Run(
            new EngineConfiguration { Default = new() { Contract = contract } },
            Enumerable.Range(0, first + (2 * cycle)).Select(k => (long)(k * period * slotsPerUnit).Ceiling()));

        Assert.Equal(first, cells.FindIndex(cell => cell.Verdict != Verdict.Pass));
        Assert.Equal(Scaled("first_reaction_time"), cells[first].ArrivalSlot);
        Assert.Equal(accepted, new Fraction(cells.TakeLast(cycle).Count(cell => cell.Verdict == Verdict.Pass), cycle));

        SlotSpan Scaled(string column) => new(Fraction.Parse(row[column]) * slotsPerUnit);
    });

    private static long[] Numbers(string text, char separator) =>
        [.. text.Split(separator).Select(number => long.Parse(number, CultureInfo.InvariantCulture))];

    private static List<SettledCell> Run(EngineConfiguration configuration, IEnumerable<long> slots)
    {
        uint header = new CellHeader(Channel.Vpi, Channel.Vci!.Value).Word;
        var scenario = new Scenario(
            configuration with { MaxConnections = 1 }, [.. slots.Select(slot => new Arrival(slot, header))]);
        return [.. new EngineRun(scenario, new Dice(1), hasSink: true).Settled.Select(settled => settled.Cell)];
    }
}

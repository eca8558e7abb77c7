using Sniffer.Diagnosis;
using Sniffer.Simulation;

namespace Sniffer.Core.Tests.Diagnosis;

/// <summary>Faults that show mostly as damage. The figures in docs/performance.md are what these tests print.</summary>
public class CollisionTests(ITestOutputHelper output)
{
    private static readonly int[] Units = [1, 2, 3, 4];

    [Fact]
    public void A_late_reply_that_runs_into_the_next_transaction_is_the_late_units_fault() =>
        Judge("late-response/2", seed =>
            new SharedWire(seed)
            {
                Delays = (unit, dice) => [unit == 2 && dice.Chance(0.4) ? dice.Between(100, 125) : dice.Between(5, 12)],
            }.Master(Units, 0, 500)
        );

    [Fact]
    public void A_unit_that_is_always_late_is_not_silent() =>
        Judge("late-response/2", seed =>
            new SharedWire(seed)
            {
                Delays = (unit, dice) => [unit == 2 ? dice.Between(102, 118) : dice.Between(5, 12)],
            }.Master(Units, 0, 500)
        );

    [Fact]
    public void Two_devices_that_answer_at_once_share_an_address() =>
        Judge("duplicate-address/3", seed =>
            new SharedWire(seed)
            {
                Delays = (unit, dice) => unit == 3 ? [dice.Between(5, 8), dice.Between(5, 12)] : [dice.Between(5, 12)],
            }.Master(Units, 0, 500)
        );

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_poll_on_a_clock_of_its_own_is_a_second_master(bool listensFirst) =>
        Judge("second-master/", seed =>
            new SharedWire(seed).Master(Units, 0, 300).Master([1 + (seed % 4)], 50, 700 + (37 * seed), listensFirst)
        );

    [Fact]
    public void One_master_on_the_same_wire_is_healthy() =>
        Judge("", seed => new SharedWire(seed).Master(Units, 0, 300));

    private void Judge(string cause, Func<int, SharedWire> bus)
    {
        string[] verdicts =
        [
            .. Enumerable
                .Range(1, 30)
                .Select(seed =>
                    string.Join(
                        ' ',
                        bus(seed)
                            .Hear((Adapter)(seed % 3))
                            .Audit.Findings()
                            .Where(finding => finding.Severity > Severity.Info)
                            .Select(finding => $"{finding.Code}/{finding.Unit}")
                    )
                ),
        ];
        string[] wrong =
        [
            .. verdicts
                .Select((verdict, i) => (verdict, i))
                .Where(v => v.verdict != cause)
                .Select(v => $"{v.i + 1} {(Adapter)((v.i + 1) % 3)}: {v.verdict}"),
        ];
        output.WriteLine(
            $"| {cause} | {verdicts.Length - wrong.Length} of {verdicts.Length} |\n{string.Join('\n', wrong)}"
        );

        Assert.InRange(wrong.Length, 0, verdicts.Length / 10);
    }
}

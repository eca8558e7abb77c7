using System.Text.Json.Nodes;
using CsCheck;
using Sniffer.Diagnosis;
using Sniffer.Formats.Reports;
using Sniffer.Simulation;

namespace Sniffer.Core.Tests.Diagnosis;

public class AuditTests
{
    [Fact]
    public void A_capture_that_starts_and_ends_anywhere_is_healthy()
    {
        byte[] bus = Heard.From(Demo.Switchboard(), Adapter.Exact, 5).Bytes;
        for (int cut = 0; cut < 90; cut++)
        {
            Assert.DoesNotContain(Heard.From(bus[cut..^cut]).Audit.Findings(), finding =>
                finding.Severity > Severity.Info || finding.Code == "corruption"
            );
        }
    }

    [Theory]
    [InlineData("UsbTimer", "short-gap: times are good to about")]
    [InlineData("Untimed", "short-gap: the capture has no timing")]
    public void A_gap_that_the_adapter_cannot_show_is_listed_as_not_measured(string adapter, string reason)
    {
        Audit audit = Heard.From(Planted("short-gap"), Enum.Parse<Adapter>(adapter), 20).Audit;

        Assert.DoesNotContain(audit.Findings(), finding => finding.Code == "short-gap");
        Assert.Contains(audit.NotMeasured(), text => text.StartsWith(reason, StringComparison.Ordinal));
    }

    [Fact]
    public void The_masters_settings_are_rebuilt_from_its_traffic()
    {
        BusPlan plan = Planted("silent-unit") with
        {
            Retries = 2,
            Timeout = 100 * Nanos.Millisecond,
            Period = 3 * Nanos.Second,
        };

        JsonNode report = JsonNode.Parse(
            new JsonReport(new Report(Heard.From(plan, Adapter.Exact, 90, Heard.MapsOf(plan)).Audit)).Write()
        );

        JsonNode master = report["master"];
        Assert.InRange((double)master["cycle_ms"], 2950, 3050);
        Assert.InRange((double)master["timeout_ms"], 100, 115);
        Assert.Equal(2, (int)master["retries"]);
        Assert.Equal("IL1", (string)master["polls"][0]["names"][0]);
        Assert.InRange((double)report["units"][0]["latency_ms"]["median"], 7, 10.5);
        Assert.Equal(
            ("silent-unit", "error", 3),
            (
                (string)report["findings"][0]["code"],
                (string)report["findings"][0]["severity"],
                (int)report["findings"][0]["unit"]
            )
        );
    }

    [Fact]
    public void A_baseline_shows_the_fault_that_went_and_the_polls_that_came()
    {
        List<Change> changes = Comparison.Of(
            Heard.From(Planted("unit-corruption"), Adapter.Exact, 60).Audit,
            Heard.From(Planted("mergeable-reads"), Adapter.Exact, 60).Audit
        );

        Assert.Contains(changes, change => change is { Kind: "gone", Subject: "unit-corruption", Unit.Unit: 11 });
        Assert.Equal(3, changes.Count(change => change is { Kind: "poll-added", Unit.Unit: 3 }));
    }

    [Fact]
    public void Quantiles_are_right_to_a_percent()
    {
        var times = new Histogram();
        foreach (int milliseconds in Enumerable.Range(1, 1000))
        {
            times.Add(milliseconds * Nanos.Millisecond);
        }

        Assert.InRange(Nanos.ToMilliseconds(times.Median), 495, 505);
        Assert.InRange(Nanos.ToMilliseconds(times.Quantile(0.95)), 940, 960);
    }

    private static BusPlan Planted(string code) =>
        Demo.Scenarios.Single(scenario => scenario.Code == code).PlantIn(Demo.Switchboard());
}

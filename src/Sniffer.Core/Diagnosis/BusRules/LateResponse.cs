using Sniffer.Framing;
using Sniffer.Pairing;

namespace Sniffer.Diagnosis.BusRules;

/// <summary>A reply after the master moved on.</summary>
internal sealed class LateResponse : IRule, ITrafficSink
{
    private readonly Ledger<UnitKey, Histogram> _delays = new();

    public void OnFrame(Frame frame)
    {
        if (frame.Facts is { IsLate: true, Latency: { } latency })
        {
            _delays[UnitKey.Of(frame)].Add(latency);
        }
    }

    public IEnumerable<Finding> Judge(Audit audit)
    {
        foreach ((UnitKey unit, UnitStatistics figures) in audit.Devices.Where(device => device.Value.Late.Count > 0))
        {
            string times =
                _delays.Find(unit) is { } delays && audit.Master.Timeout is { } timeout
                    ? $", after up to {Nanos.Describe(delays.Max)}; the master waits about {Nanos.Describe(timeout)}"
                    : "";
            yield return new(
                "late-response",
                Finding.Grade(figures.Late.Count, figures.Requests, 0.1),
                figures.Late,
                figures.Requests
            )
            {
                Unit = unit,
                Message =
                    $"Unit {unit}: {Wording.Count(figures.Late.Count, "reply", "replies")} came when the master "
                    + $"had moved on{times}.",
                Advice = "Lengthen the master's timeout for this unit, or ask it for less at a time.",
            };
        }
    }

    public string? Blindness(Audit audit) =>
        audit.Context.Source.IsTimed ? null : "Latency, timeout and poll periods: the capture has no timing.";
}

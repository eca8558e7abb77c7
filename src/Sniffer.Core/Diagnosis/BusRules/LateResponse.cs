using Sniffer.Framing;
using Sniffer.Pairing;
using Sniffer.Protocol;

namespace Sniffer.Diagnosis.BusRules;

/// <summary>A reply after the master moved on. It arrives whole, or runs into the next transaction.</summary>
internal sealed class LateResponse : IRule, ITrafficSink
{
    private const long ShortestTimeout = 50 * Nanos.Millisecond;

    private readonly Ledger<UnitKey, Delays> _units = new();

    // The last request that has had no reply, and the intact frames since.
    private (UnitKey Unit, int Function, long End, int FramesSince)? _owed;
    private Delays? _colliding;
    private long _junk;

    public void OnFrame(Frame frame)
    {
        ref FrameFacts facts = ref frame.Facts;
        if (!frame.IsOk)
        {
            FollowJunk(frame);
            return;
        }

        if (facts.EchoOf > 0)
        {
            return;
        }

        if (facts is { IsLate: true, Latency: { } latency })
        {
            _units[UnitKey.Of(frame)].Times.Add(latency);
        }

        _colliding = null;
        bool isAnswered = facts.Role == Role.Response && UnitKey.Of(frame) == _owed?.Unit;
        _owed = _owed is { FramesSince: < 1 } owed && !isAnswered ? owed with { FramesSince = 1 } : null;
        if (_owed is null && facts is { Role: Role.Request, Mode: Mode.Rtu, Unit: not Limits.Broadcast })
        {
            _owed = (UnitKey.Of(frame), facts.Function!.Value, facts.End, 0);
        }
    }

    public IEnumerable<Finding> Judge(Audit audit)
    {
        foreach ((UnitKey unit, UnitStatistics figures) in audit.Devices)
        {
            // Most of the bus's damage comes just after this unit has failed to answer, and the unit is alive.
            Delays delays = _units.Find(unit) ?? new Delays();
            bool collides =
                delays.Collisions.Count >= 3
                && delays.Junk * 3 >= _junk * 2
                && (figures.Replies > 0 || delays.WasRecognised);
            Tally late = collides ? Tally.Sum(figures.Late, delays.Collisions) : figures.Late;
            if (late.Count == 0)
            {
                continue;
            }

            string times =
                delays.Times.Count > 0 && audit.Master.Timeout is { } timeout
                    ? $", after up to {Nanos.Describe(delays.Times.Max)}; "
                        + $"the master waits about {Nanos.Describe(timeout)}"
                    : "";
            string collided = collides
                ? $"; {delays.Collisions.Count} of them likely ran into the next transaction"
                : "";
            yield return new("late-response", Finding.Grade(late.Count, figures.Requests, 0.1), late, figures.Requests)
            {
                Unit = unit,
                Collisions = collides ? delays.Junk : 0,
                Message =
                    $"Unit {unit}: {Wording.Count(late.Count, "reply", "replies")} came when the master had moved on"
                    + $"{times}{collided}.",
                Advice = "Lengthen the master's timeout for this unit, or ask it for less at a time.",
            };
        }
    }

    public string? Blindness(Audit audit) =>
        audit.Context.Source.IsTimed ? null : "Latency, timeout and poll periods: the capture has no timing.";

    private void FollowJunk(Frame junk)
    {
        if (Stray.AreAll(junk.Bytes))
        {
            return;
        }

        _junk++;
        if (_colliding is null && _owed is { } owed && IsOverdue(junk, owed))
        {
            _colliding = _units[owed.Unit];
            _colliding.Collisions.Add(junk);
        }

        if (_colliding is not null && _owed is var (unit, function, _, _))
        {
            _colliding.Junk++;
            _colliding.WasRecognised |= junk.Bytes.IndexOf([(byte)unit.Unit, (byte)function]) >= 0;
        }

        // Damage right after a request is its reply, and then nothing is owed.
        _owed = _colliding is null ? null : _owed;
    }

    private static bool IsOverdue(Frame junk, (UnitKey Unit, int Function, long End, int FramesSince) owed) =>
        owed.FramesSince > 0 || (junk.Facts.Start - owed.End > ShortestTimeout && junk.Facts.Unit != owed.Unit.Unit);

    private sealed class Delays
    {
        public Histogram Times { get; } = new();

        public Tally Collisions { get; } = new();

        /// <summary>The records that those left.</summary>
        public long Junk { get; set; }

        /// <summary>The head of its reply was among them.</summary>
        public bool WasRecognised { get; set; }
    }
}

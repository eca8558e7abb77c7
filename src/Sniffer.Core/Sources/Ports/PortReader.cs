using System.Runtime.InteropServices;
using Sniffer.Protocol;

namespace Sniffer.Sources.Ports;

/// <summary>One read or one event, on its way from a reader's thread.</summary>
/// <param name="Channel">The port.</param>
/// <param name="Time">When it happened.</param>
/// <param name="Data">The bytes; if <paramref name="HasErrors"/>, followed by a line error for each.</param>
/// <param name="HasErrors">Any byte had a line error.</param>
/// <param name="Mark">The event, if it is one.</param>
internal readonly record struct Delivery(int Channel, long Time, byte[] Data, bool HasErrors, Mark? Mark = null)
{
    public Chunk ToChunk(long time) =>
        new(Data.AsSpan(0, HasErrors ? Data.Length / 2 : Data.Length), time)
        {
            Channel = Channel,
            Errors = HasErrors ? MemoryMarshal.Cast<byte, LineError>(Data.AsSpan(Data.Length / 2)) : [],
        };
}

/// <summary>The thread of one port. It reads and stamps, and opens the port again when it has gone away.</summary>
internal sealed class PortReader(string name, int channel, Func<LineSettings, IPort> open, LineSettings settings)
    : IDisposable
{
    private const int ReopenMilliseconds = 200;

    private readonly Lock _gate = new();
    private IPort? _port = open(settings);
    private LineSettings _settings = settings;
    private long _overruns;

    public bool HasParity => _port?.HasParity ?? true;

    /// <summary>False if the adapter cannot do these settings.</summary>
    public bool Tune(LineSettings wanted)
    {
        lock (_gate)
        {
            try
            {
                _port?.Tune(wanted);
                _settings = wanted;
                return true;
            }
            catch (IOException)
            {
                return false;
            }
        }
    }

    /// <summary>A mark if the port has dropped bytes since it was last asked.</summary>
    public Mark? NoteOverruns(long now)
    {
        lock (_gate)
        {
            long more = (_port?.Overruns ?? _overruns) - _overruns;
            _overruns += more;
            return more > 0 ? MarkOf(MarkKind.Overrun, now, $"lost bytes in {Wording.Count(more, "overrun")}") : null;
        }
    }

    public void Run(Mailbox<Delivery> deliveries, LiveClock clock, CancellationToken stop)
    {
        byte[] bytes = new byte[4096];
        var errors = new LineError[bytes.Length];
        while (!stop.IsCancellationRequested)
        {
            try
            {
                int count = _port!.Read(bytes, errors);
                long time = clock.Now;
                if (count > 0)
                {
                    Deliver(deliveries, time, bytes.AsSpan(0, count), errors.AsSpan(0, count));
                }
            }
            catch (IOException gone)
            {
                Dispose();
                Announce(
                    deliveries,
                    MarkOf(MarkKind.Lost, clock.Now, $"lost ({gone.Message}); waiting for it to come back")
                );
                if (Reopen(stop))
                {
                    Announce(deliveries, MarkOf(MarkKind.Resumed, clock.Now, "is back; capture resumed"));
                }
            }
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _port?.Dispose();
            (_port, _overruns) = (null, 0);
        }
    }

    private void Deliver(Mailbox<Delivery> deliveries, long time, ReadOnlySpan<byte> bytes, Span<LineError> errors)
    {
        bool hasErrors = errors.ContainsAnyExcept(LineError.None);
        byte[] data = hasErrors ? [.. bytes, .. MemoryMarshal.AsBytes(errors)] : bytes.ToArray();
        var delivery = new Delivery(channel, time, data, hasErrors);
        if (!deliveries.TryPut(delivery) && deliveries.Put(delivery))
        {
            // While this thread waited, only the driver's small buffer took bytes.
            Announce(deliveries, MarkOf(MarkKind.Overrun, time, "was not read in time; bytes may be missing or late"));
        }
    }

    private void Announce(Mailbox<Delivery> deliveries, Mark mark) =>
        deliveries.Put(new(channel, mark.Time, [], false, mark));

    private Mark MarkOf(MarkKind kind, long time, string text) =>
        new(kind, time, $"{name} {text}") { Channel = channel };

    private bool Reopen(CancellationToken stop)
    {
        while (!stop.WaitHandle.WaitOne(ReopenMilliseconds))
        {
            try
            {
                IPort port = open(_settings);
                lock (_gate)
                {
                    _port = port;
                }

                return true;
            }
            catch (InputException)
            {
                // Not back yet.
            }
        }

        return false;
    }
}

using Microsoft.Win32.SafeHandles;
using Sniffer.Protocol;
using static Sniffer.Sources.Ports.Libc;

namespace Sniffer.Sources.Ports;

/// <summary>A serial port opened read-only, so that the kernel itself refuses a write.</summary>
internal sealed class LinuxPort : IPort
{
    private const uint CheckParity = 0x10,
        MarkErrors = 0x8; // INPCK, PARMRK
    private const uint EightBits = 0x30,
        TwoStopBits = 0x40,
        Receive = 0x80,
        NoModem = 0x800; // CS8, CSTOPB, CREAD, CLOCAL
    private const uint UseParity = 0x100,
        OddParity = 0x200,
        HangUpOnClose = 0x400; // PARENB, PARODD, HUPCL
    private const uint AnyRate = 0x1000,
        Echo = 0x8; // BOTHER, ECHO
    private const int Dtr = 2,
        Rts = 4,
        LowLatency = 1 << 13;

    /// <summary>
    /// B1200 to B38400, and B57600 to B921600. Programs that read the old termios see only these codes.
    /// </summary>
    private static readonly int[] LowRates = [1200, 1800, 2400, 4800, 9600, 19200, 38400];
    private static readonly int[] HighRates = [57600, 115200, 230400, 460800, 500000, 576000, 921600];

    private readonly SafeFileHandle _file;
    private readonly ErrorMarks _marks = new();
    private readonly byte[] _raw = new byte[4096];
    private Counts? _counts;
    private long _overrunsAtOpen;

    private LinuxPort(SafeFileHandle file) => _file = file;

    public long Overruns => (ReadCounts()?.Overruns ?? _overrunsAtOpen) - _overrunsAtOpen;

    public bool HasParity { get; private set; } = true;

    public static LinuxPort Open(string path, LineSettings settings)
    {
        int descriptor = Libc.Open(path, ReadOnly | NoControllingTerminal | NonBlocking | CloseOnExec);
        if (descriptor < 0)
        {
            throw Error switch
            {
                NoEntry => PortPaths.Missing(path),
                Denied or NotPermitted => PortPaths.Forbidden(path),
                Busy => PortPaths.Busy(path),
                _ => new InputException($"{path}: cannot open the port: {ErrorText}."),
            };
        }

        var port = new LinuxPort(new SafeFileHandle(descriptor, ownsHandle: true));
        try
        {
            port.Start(path, settings);
            return port;
        }
        catch (Exception failure)
        {
            port.Dispose();
            throw failure as InputException ?? new InputException($"{path}: {failure.Message}.", failure);
        }
    }

    public int Read(Span<byte> bytes, Span<LineError> errors)
    {
        const short Readable = 1;
        var entry = new PollEntry { File = (int)_file.DangerousGetHandle(), Wanted = Readable };
        if (Poll(ref entry, 1, IPort.WaitMilliseconds) <= 0)
        {
            return 0;
        }

        int read = (int)Libc.Read(_file, _raw, Math.Min(_raw.Length, bytes.Length - 1));
        if (read < 0 && Error is WouldBlock or Interrupted && entry.Happened == Readable)
        {
            return 0;
        }

        int count = read > 0 ? _marks.Decode(_raw.AsSpan(0, read), bytes, errors) : throw new IOException("unplugged");
        if (errors[..count].ContainsAnyExcept(LineError.None))
        {
            NameErrors(errors[..count]);
        }

        return count;
    }

    public unsafe void Tune(LineSettings settings)
    {
        uint rate = Array.IndexOf(LowRates, settings.Baud) is >= 0 and int low
            ? 9 + (uint)low
            : AnyRate + (uint)(Array.IndexOf(HighRates, settings.Baud) + 1);
        var raw = new Termios
        {
            Input = CheckParity | MarkErrors,
            Control =
                rate
                | EightBits
                | Receive
                | NoModem
                | HangUpOnClose
                | (settings.StopBits == 2 ? TwoStopBits : 0)
                | settings.Parity switch
                {
                    Parity.Even => UseParity,
                    Parity.Odd => UseParity | OddParity,
                    _ => 0,
                },
            InputSpeed = (uint)settings.Baud,
            OutputSpeed = (uint)settings.Baud,
        };
        raw.Characters[6] = 1; // VMIN
        bool set = Control(_file, Request.SetSettings, ref raw);
        string cause = ErrorText;

        // A change of speed can raise the two lines again. A pseudo-terminal has neither, and says so.
        int lines = Rts | Dtr;
        Control(_file, Request.ClearModemLines, ref lines);
        if (!set || !Control(_file, Request.GetSettings, ref raw))
        {
            throw new IOException($"cannot set {settings}: {cause}");
        }

        HasParity &= settings.Parity == Parity.None || (raw.Control & UseParity) != 0;
        if (Math.Abs(raw.OutputSpeed - (long)settings.Baud) > settings.Baud / 25)
        {
            throw new IOException($"the adapter cannot do {settings.Baud} baud; it offers {raw.OutputSpeed}");
        }
    }

    /// <summary>The settings stay as they are: giving echo back would make the next open transmit.</summary>
    public void Dispose() => _file.Dispose();

    private void Start(string path, LineSettings settings)
    {
        var found = default(Termios);
        if (!Control(_file, Request.GetSettings, ref found))
        {
            throw new IOException(
                Error == NotATerminal ? "this device is no serial port" : $"cannot use the port: {ErrorText}"
            );
        }

        // The kernel echoes what it hears until raw mode is set, so that comes first. A port with echo off may be in
        // another program's hands, and its settings are left alone until that is ruled out.
        bool echoes = (found.Local & Echo) != 0;
        if (echoes)
        {
            const int OutputQueue = 1;
            Tune(settings);
            Control(_file, (nuint)Request.Flush, OutputQueue);
        }

        const int ExclusiveWithoutWaiting = 2 | 4;
        int exclusive = 0;
        if (
            (Libc.Lock(_file, ExclusiveWithoutWaiting) != 0 && Error == WouldBlock)
            || (Control(_file, Request.GetExclusive, ref exclusive) && exclusive != 0)
        )
        {
            throw PortPaths.Busy(path);
        }

        if (!echoes)
        {
            Tune(settings);
        }

        var serial = default(Words);
        if (Control(_file, Request.GetSerial, ref serial))
        {
            serial[4] |= LowLatency;
            Control(_file, Request.SetSerial, ref serial);
        }

        _counts = ReadCounts();
        _overrunsAtOpen = _counts?.Overruns ?? 0;
    }

    /// <summary>
    /// A mark does not say which error it was. The driver's counters do, where only one kind has moved.
    /// </summary>
    private void NameErrors(Span<LineError> errors)
    {
        (Counts? before, _counts) = (_counts, ReadCounts());
        LineError moved =
            before is null || _counts is null
                ? LineError.None
                : (_counts.Parity != before.Parity ? LineError.Parity : 0)
                    | (_counts.Framing != before.Framing ? LineError.Framing : 0)
                    | (_counts.Breaks != before.Breaks ? LineError.Break : 0);
        foreach (ref LineError error in errors)
        {
            error = (error & moved) != 0 ? error & moved : error;
        }
    }

    private Counts? ReadCounts()
    {
        var words = default(Words);
        return Control(_file, Request.GetCounts, ref words)
            ? new Counts(Framing: words[6], Parity: words[8], Breaks: words[9], Overruns: (long)words[7] + words[10])
            : null;
    }

    private sealed record Counts(int Framing, int Parity, int Breaks, long Overruns);
}

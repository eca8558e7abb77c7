using System.IO.Ports;
using Sniffer.Protocol;
using PortParity = System.IO.Ports.Parity;

namespace Sniffer.Sources.Ports;

/// <summary>A serial port through System.IO.Ports. RTS and DTR stay off, which is its default.</summary>
internal sealed class ManagedPort : IPort
{
    private readonly SerialPort _port;
    private readonly byte[] _buffer = new byte[4096];
    private long _overruns;

    private ManagedPort(string name, int baud)
    {
        // Unless it is 0, Windows overwrites each byte that has a parity error.
        _port = new SerialPort(name, baud)
        {
            ParityReplace = 0,
            ReadTimeout = IPort.WaitMilliseconds,
            ReadBufferSize = 1 << 20,
        };
        if (OperatingSystem.IsWindows())
        {
            _port.ErrorReceived += (_, error) =>
                Interlocked.Add(ref _overruns, error.EventType is SerialError.Overrun or SerialError.RXOver ? 1 : 0);
        }
    }

    public long Overruns => Interlocked.Read(ref _overruns);

    public bool HasParity { get; private set; } = true;

    public static ManagedPort Open(string name, LineSettings settings)
    {
        var port = new ManagedPort(
            name.StartsWith(@"\\.\", StringComparison.Ordinal) ? name[4..] : name,
            settings.Baud
        );
        try
        {
            port._port.Open();
            port.Tune(settings);
            return port;
        }
        catch (Exception failure) when (InputException.IsFileFailure(failure) || failure is DllNotFoundException)
        {
            port.Dispose();
            string cause = (failure.InnerException ?? failure).Message;
            throw failure switch
            {
                DllNotFoundException => new InputException(
                    $"{name}: the library of System.IO.Ports is not beside the program."
                ),
                FileNotFoundException => PortPaths.Missing(name),
                _ when !OperatingSystem.IsWindows() && !Path.Exists(name) => PortPaths.Missing(name),
                UnauthorizedAccessException when cause.Contains("Permission", StringComparison.Ordinal) =>
                    PortPaths.Forbidden(name),
                UnauthorizedAccessException => PortPaths.Busy(name),
                _ => new InputException($"{name}: cannot open the port: {cause.TrimEnd('.')}.", failure),
            };
        }
    }

    public int Read(Span<byte> bytes, Span<LineError> errors)
    {
        try
        {
            int read = _port.Read(_buffer, 0, Math.Min(_buffer.Length, bytes.Length));
            _buffer.AsSpan(0, read).CopyTo(bytes);
            errors[..read].Clear();
            return read > 0 ? read : throw new IOException("unplugged");
        }
        catch (TimeoutException)
        {
            return OperatingSystem.IsWindows() || Path.Exists(_port.PortName) ? 0 : throw new IOException("unplugged");
        }
        catch (Exception gone)
            when (gone is InvalidOperationException or OperationCanceledException or UnauthorizedAccessException)
        {
            throw new IOException("unplugged", gone);
        }
    }

    public void Tune(LineSettings settings)
    {
        try
        {
            _port.BaudRate = settings.Baud;
            _port.StopBits = settings.StopBits == 2 ? StopBits.Two : StopBits.One;
        }
        catch (Exception refusal)
            when (refusal is ArgumentException or InvalidOperationException or UnauthorizedAccessException)
        {
            throw new IOException($"cannot set {settings}", refusal);
        }

        try
        {
            _port.Parity = !HasParity
                ? PortParity.None
                : settings.Parity switch
                {
                    Protocol.Parity.Even => PortParity.Even,
                    Protocol.Parity.Odd => PortParity.Odd,
                    _ => PortParity.None,
                };
        }
        catch (Exception refusal) when (refusal is IOException or ArgumentException && !OperatingSystem.IsWindows())
        {
            // A pseudo-terminal drops the parity bit, which the C library reports as a failure.
            HasParity = false;
        }
    }

    public void Dispose()
    {
        try
        {
            _port.Dispose();
        }
        catch (Exception gone) when (gone is IOException or UnauthorizedAccessException or InvalidOperationException)
        {
            // Closing drains the port, which fails once the adapter is unplugged. The handle is released all the same.
        }
    }
}

using System.Net.Sockets;
using Sniffer.Protocol;

namespace Sniffer.Sources.Ports;

/// <summary>The raw stream of a serial server.</summary>
internal sealed class TcpPort(Socket socket) : IPort
{
    private const string Scheme = "tcp://";
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(5);

    public static bool IsAddress(string name) => name.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase);

    public static TcpPort Open(string address, CancellationToken stop)
    {
        if (!Uri.TryCreate(address, UriKind.Absolute, out Uri? uri) || uri.Port < 1 || uri.IdnHost.Length == 0)
        {
            throw new InputException(
                $"{address}: a serial server is written tcp://HOST:PORT, with a port from 1 to 65535."
            );
        }

        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(stop);
        limit.CancelAfter(ConnectTimeout);
        try
        {
            // A pulled cable looks like a silent bus. Keep-alives tell them apart, and carry nothing for the line.
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, 5);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, 1);
            socket.ConnectAsync(uri.IdnHost, uri.Port, limit.Token).AsTask().GetAwaiter().GetResult();
            return new TcpPort(socket);
        }
        catch (Exception failure) when (failure is SocketException or OperationCanceledException or ArgumentException)
        {
            socket.Dispose();
            string cause = failure is OperationCanceledException ? "no answer" : failure.Message.TrimEnd('.');
            throw new InputException(
                $"{address}: cannot connect: {cause}. Check the address, and that the server is in raw TCP mode.",
                failure
            );
        }
    }

    public int Read(Span<byte> bytes, Span<LineError> errors)
    {
        try
        {
            if (!socket.Poll(TimeSpan.FromMilliseconds(IPort.WaitMilliseconds), SelectMode.SelectRead))
            {
                return 0;
            }

            int read = socket.Receive(bytes);
            errors[..read].Clear();
            return read > 0 ? read : throw new IOException("closed by the server");
        }
        catch (SocketException failure)
        {
            throw new IOException(failure.Message, failure);
        }
    }

    public void Tune(LineSettings settings) => throw new IOException("the serial server sets the line");

    public void Dispose() => socket.Dispose();
}

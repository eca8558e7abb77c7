using System.Net;

namespace Sniffer.Sources.Packets;

/// <summary>A TCP segment or a UDP datagram.</summary>
internal sealed record Segment(IPEndPoint From, IPEndPoint To, byte[] Payload)
{
    public bool IsTcp { get; init; }

    public uint Sequence { get; init; }

    public uint? Acknowledged { get; init; }

    public bool Opens { get; init; }

    public bool Finishes { get; init; }

    public bool Resets { get; init; }
}

/// <summary>One direction of a TCP connection: gives each byte once, in order.</summary>
/// <param name="deliver">Takes bytes, and whether some are missing before them.</param>
internal sealed class TcpStream(Action<byte[], bool> deliver)
{
    private const int MostEarly = 64;

    private readonly List<(uint Sequence, byte[] Bytes)> _early = [];
    private uint? _next;

    public uint? FirstSequence { get; private set; }

    public void Take(Segment segment)
    {
        uint sequence = segment.Sequence + (segment.Opens ? 1u : 0);
        FirstSequence ??= segment.Sequence;

        // A keep-alive is one byte, or none, just before the next that is due; it cannot start the stream.
        _next ??= segment.Opens || segment.Payload.Length > 1 ? sequence : null;
        if (_next is null || segment.Payload.Length == 0)
        {
            return;
        }

        _early.Add((sequence, segment.Payload));
        Release(_early.Count > MostEarly ? Earliest().Sequence : _next.Value);
    }

    /// <summary>
    /// The other side has everything before this number, so what the capture lacks of it will not come again.
    /// </summary>
    public void Acknowledge(uint number)
    {
        if (_early.Count > 0)
        {
            Release(number);
        }
    }

    public void Flush()
    {
        while (_early.Count > 0)
        {
            Release(Earliest().Sequence);
        }
    }

    private (uint Sequence, byte[] Bytes) Earliest() => _early.MinBy(held => (int)(held.Sequence - _next!.Value));

    private void Release(uint skipTo)
    {
        while (
            _early.Count > 0
            && Earliest() is var (sequence, bytes)
            && ((int)(sequence - _next!.Value) <= 0 || (int)(sequence - skipTo) <= 0)
        )
        {
            _early.Remove((sequence, bytes));
            long seen = -(long)(int)(sequence - _next.Value);
            if (seen < bytes.Length)
            {
                _next = sequence + (uint)bytes.Length;
                deliver(seen > 0 ? bytes[(int)seen..] : bytes, seen < 0);
            }
        }
    }
}

using Sniffer.Framing;
using Sniffer.Pairing;
using Sniffer.Sources;

namespace Sniffer.Formats.Pcapng;

/// <summary>Writes every record and mark to pcapng, and keeps the file current while the source waits.</summary>
internal sealed class Recorder : ITrafficSink
{
    public static readonly TimeSpan FlushInterval = TimeSpan.FromMilliseconds(200);
    public static readonly TimeSpan SyncInterval = TimeSpan.FromSeconds(5);

    /// <summary>With the flush interval, this keeps everything older than a second in the file.</summary>
    private const long LongestPending = 500 * Nanos.Millisecond;

    private const int FullBuffer = 1 << 16,
        MostComments = 64;

    private readonly ByteBuffer _buffer = new(2 * FullBuffer);
    private readonly Comments _comments = new();
    private readonly Destination _destination;
    private readonly TimeProvider _time;
    private readonly PcapngWriter _writer;
    private SourceInfo _source;
    private BlockFile _file;
    private long? _fileBegan;
    private long _flushed,
        _synced;

    public Recorder(
        SourceInfo source,
        Destination destination,
        TimeProvider time,
        Encapsulation encapsulation = default
    )
    {
        (_source, _destination, _time) = (source, destination, time);
        _writer = new PcapngWriter(_buffer, encapsulation);
        _flushed = _synced = time.GetTimestamp();
        _file = Begin();
    }

    /// <summary>Adds a record's packet comments.</summary>
    public Action<Frame, Comments>? Annotate { get; set; }

    /// <summary>See <see cref="Pipeline.PendingBefore"/>.</summary>
    public Func<long, IEnumerable<Frame>>? Pending { get; set; }

    public long Records { get; private set; }

    public void OnFrame(Frame frame)
    {
        if (_destination.Rotation is { } rotation)
        {
            Rotate(rotation, _source.IsTimed ? frame.Facts.Start : _time.GetElapsedTime(0).Ticks * 100, frame.Length);
        }

        Annotate?.Invoke(frame, _comments);
        _writer.WriteRecord(frame, _comments);
        _comments.Clear();
        Records++;
        if (_buffer.Length >= FullBuffer)
        {
            Flush([]);
        }
    }

    public void OnMark(Mark mark)
    {
        _writer.WriteMark(mark);
        _source = mark.Settings is null ? _source : _source with { Settings = mark.Settings };

        // Wireshark does not show statistics blocks in its packet list.
        if (!mark.IsQuiet && _comments.Count < MostComments)
        {
            _comments.Add().Put(mark.Text);
        }

        if (_buffer.Length >= FullBuffer)
        {
            Flush([]);
        }
    }

    public void OnIdle(long now)
    {
        if (_time.GetElapsedTime(_flushed) >= FlushInterval)
        {
            _flushed = _time.GetTimestamp();
            long before = now == IChunkSink.Stalled ? long.MaxValue : now - LongestPending;
            Flush(Pending is not null && _file.TakesTail ? Pending(before) : []);
        }

        if (_time.GetElapsedTime(_synced) >= SyncInterval)
        {
            _synced = _time.GetTimestamp();
            _file.Sync(wait: false);
        }
    }

    public void OnEnd()
    {
        Flush([]);
        if (_source.IsLive)
        {
            _file.Sync(wait: true);
        }
    }

    private BlockFile Begin()
    {
        _file = _destination.Next(_time.GetUtcNow().UtcDateTime);
        _writer.WriteHeader(_source);
        Flush([]);
        return _file;
    }

    private void Rotate(Rotation rotation, long now, int length)
    {
        // The block around the bytes, and their arrival times if each came alone.
        long size = _file.Length + _buffer.Length + 96 + (6L * length);
        if (_fileBegan is { } began && (size > rotation.Bytes || now - began >= rotation.Time))
        {
            OnEnd();
            _fileBegan = null;
            Begin();
        }

        _fileBegan ??= now;
    }

    /// <summary>
    /// Bytes that the framer has not decided on go in as noise for now, in case the program is killed.
    /// </summary>
    private void Flush(IEnumerable<Frame> undecided)
    {
        int final = _buffer.Length;
        foreach (Frame frame in undecided)
        {
            _writer.WriteRecord(frame, comments: null);
        }

        Span<byte> blocks = _buffer.Written;
        _buffer.Length = 0;
        _file.Write(blocks, final);
        if (_fileBegan is not null && !_file.HasFailed)
        {
            _destination.Prune();
        }
    }
}

namespace Sniffer.Formats;

/// <summary>Lines on their way to a stream. A thread of its own does the writing, and the waiting.</summary>
internal sealed class Output : IDisposable
{
    private const int FullBuffer = 1 << 18,
        QueuedBuffers = 8;

    private readonly Mailbox<ByteBuffer> _full = new(QueuedBuffers),
        _spare = new(QueuedBuffers + 2);
    private readonly Thread _writer;
    private readonly string _name;
    private readonly bool _mayDrop;
    private volatile Exception? _failure;

    /// <param name="stream">Takes whole lines.</param>
    /// <param name="name">What to call it in a message.</param>
    /// <param name="mayDrop">Drop lines rather than wait for a slow reader, because a recording must go on.</param>
    public Output(Stream stream, string name, bool mayDrop = false)
    {
        (_name, _mayDrop) = (name, mayDrop);
        _writer = new Thread(() => Write(stream)) { IsBackground = true, Name = "output" };
        _writer.Start();
    }

    /// <summary>Where the current record goes. It is another one after each flush.</summary>
    public ByteBuffer Buffer { get; private set; } = new(2 * FullBuffer);

    /// <summary>
    /// Called once, on the writing thread, when nothing more can be written. <see cref="Complete"/> says why.
    /// </summary>
    public Action? Failed { get; init; }

    public long DroppedLines { get; private set; }

    public void EndRecord()
    {
        if (Buffer.Length >= FullBuffer)
        {
            Flush();
        }
    }

    public void Flush()
    {
        if (Buffer.Length > 0 && (_mayDrop ? _full.TryPut(Buffer) : _full.Put(Buffer)))
        {
            Buffer = _spare.TryTake(out ByteBuffer? spare) ? spare : new ByteBuffer(2 * FullBuffer);
        }
        else if (!_mayDrop || _failure is not null || Buffer.Length >= FullBuffer)
        {
            DroppedLines += Buffer.Written.Count((byte)'\n');
            Buffer.Length = 0;
        }
    }

    /// <summary>Waits until everything is written.</summary>
    public void Complete()
    {
        Flush();
        DroppedLines += Buffer.Written.Count((byte)'\n');
        Dispose();
        if (_failure is { } failure)
        {
            throw OutputClosedException.Explains(failure)
                ? new OutputClosedException(failure)
                : InputException.ForFile(_name, "write", failure);
        }
    }

    public void Dispose()
    {
        _full.Close();
        _writer.Join(_mayDrop ? TimeSpan.FromSeconds(2) : Timeout.InfiniteTimeSpan);
    }

    private void Write(Stream stream)
    {
        try
        {
            foreach (ByteBuffer buffer in _full.TakeAll())
            {
                stream.Write(buffer.Written);
                buffer.Length = 0;
                _spare.TryPut(buffer);
            }
        }
        catch (Exception failure) when (InputException.IsFileFailure(failure))
        {
            _failure = failure;
            _full.Close();
            Failed?.Invoke();
        }
    }
}

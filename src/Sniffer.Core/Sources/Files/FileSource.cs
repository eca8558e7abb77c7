namespace Sniffer.Sources.Files;

/// <summary>A source that reads a file or a pipe.</summary>
internal abstract class FileSource(Input input, SourceOptions options) : ISource
{
    public abstract SourceInfo Info { get; }

    public virtual double? Progress => Input.Progress;

    public bool IsLong => Input.Size > Input.SampleSize;

    protected Input Input { get; set; } = input;

    protected SourceOptions Options { get; } = options;

    public void Run(IChunkSink sink, CancellationToken stop)
    {
        Input.WhileStalled(() => sink.OnIdle(IChunkSink.Stalled));
        Read(sink, stop);
    }

    public virtual void Dispose() => Input.Dispose();

    protected abstract void Read(IChunkSink sink, CancellationToken stop);

    protected SourceInfo Describe(string description, Clock clock) =>
        new(Input.Name, description, clock) { Settings = Options.SettingsOver(null), IsLive = Input.IsPipe };
}

using System.Runtime.InteropServices;
using Sniffer.Formats;
using Sniffer.Protocol;

namespace Sniffer.Sources;

/// <summary>Hands a long file's chunks to a second thread, so that reading the file does not hold up framing.</summary>
internal sealed class ReadAhead(IChunkSink next) : IChunkSink
{
    private const int BatchSize = 8192,
        BatchBytes = 1 << 17;

    private Conveyor<Batch>? _conveyor;
    private int _passedDirectly;

    public void OnChunk(in Chunk chunk)
    {
        if (chunk.Bytes.IsEmpty)
        {
            return;
        }

        // A short file is done before a thread would pay.
        if (_conveyor is null && _passedDirectly++ < BatchSize)
        {
            next.OnChunk(chunk);
            return;
        }

        _conveyor ??= new Conveyor<Batch>("framing", Empty);
        Add(
            new Call(
                chunk.Time,
                chunk.Bytes.Length,
                chunk.Errors.Length,
                chunk.Channel,
                chunk.Direction,
                chunk.IsMbap,
                chunk.Server
            )
        );
        _conveyor.Batch.Data.Put(chunk.Bytes).Put(MemoryMarshal.AsBytes(chunk.Errors));
    }

    public void OnMark(Mark mark)
    {
        if (_conveyor is null)
        {
            next.OnMark(mark);
            return;
        }

        Add(default(Call) with { Extra = mark });
    }

    public void OnIdle(long now)
    {
        if (_conveyor is null)
        {
            next.OnIdle(now);
            return;
        }

        Add(default(Call) with { Time = now });
    }

    public void OnEnd()
    {
        try
        {
            _conveyor?.Finish();
        }
        finally
        {
            next.OnEnd();
        }
    }

    private void Add(in Call call)
    {
        if (_conveyor!.Batch is { Calls.Count: BatchSize } or { Data.Length: > BatchBytes })
        {
            _conveyor.Send();
        }

        _conveyor.Batch.Calls.Add(call);
    }

    private void Empty(Batch batch)
    {
        ReadOnlySpan<byte> data = batch.Data.Written;
        foreach (ref readonly Call call in CollectionsMarshal.AsSpan(batch.Calls))
        {
            if (call.Extra is Mark mark)
            {
                next.OnMark(mark);
                continue;
            }

            if (call.Length == 0)
            {
                next.OnIdle(call.Time);
                continue;
            }

            next.OnChunk(
                new Chunk(data[..call.Length], call.Time)
                {
                    Errors = MemoryMarshal.Cast<byte, LineError>(data.Slice(call.Length, call.Errors)),
                    Channel = call.Channel,
                    Direction = call.Direction,
                    IsMbap = call.IsMbap,
                    Server = (string?)call.Extra,
                }
            );
            data = data[(call.Length + call.Errors)..];
        }

        batch.Calls.Clear();
        batch.Data.Length = 0;
    }

    /// <summary>
    /// A chunk without its bytes; <c>Extra</c> is its server. Or a mark in <c>Extra</c>, or a time alone.
    /// </summary>
    private readonly record struct Call(
        long Time,
        int Length,
        int Errors,
        int Channel,
        Role Direction,
        bool IsMbap,
        object? Extra
    );

    private sealed class Batch
    {
        public List<Call> Calls { get; } = [];

        public ByteBuffer Data { get; } = new();
    }
}

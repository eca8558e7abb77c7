using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Sniffer.Formats;
using Sniffer.Protocol;

namespace Sniffer.Sources;

/// <summary>Hands a long file's chunks to a second thread, so that reading the file does not hold up framing.</summary>
internal sealed class ReadAhead : IChunkSink
{
    private const int BatchSize = 8192,
        BatchBytes = 1 << 17;

    private readonly Conveyor<Batch> _conveyor;
    private IChunkSink? _next;

    /// <param name="create">Makes the next stage, on the second thread.</param>
    public ReadAhead(Func<IChunkSink> create) => _conveyor = new Conveyor<Batch>("framing", () =>
        {
            IChunkSink next = _next = create();
            return batch => Empty(batch, next);
        });

    public void OnChunk(in Chunk chunk)
    {
        if (chunk.Bytes.IsEmpty)
        {
            return;
        }

        ref Call call = ref Add(chunk.Time, chunk.Server);
        (call.Length, call.Errors, call.Channel) = (chunk.Bytes.Length, chunk.Errors.Length, chunk.Channel);
        (call.Direction, call.IsMbap) = (chunk.Direction, chunk.IsMbap);
        ByteBuffer data = _conveyor.Batch.Data.Put(chunk.Bytes);
        if (!chunk.Errors.IsEmpty)
        {
            data.Put(MemoryMarshal.AsBytes(chunk.Errors));
        }
    }

    public void OnMark(Mark mark) => Add(0, mark);

    public void OnIdle(long now) => Add(now, null);

    public void OnEnd()
    {
        try
        {
            _conveyor.Finish();
        }
        finally
        {
            _next?.OnEnd();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Call Add(long time, object? extra)
    {
        if (_conveyor.Batch is { Count: BatchSize } or { Data.Length: > BatchBytes })
        {
            _conveyor.Send();
        }

        Batch batch = _conveyor.Batch;
        ref Call call = ref batch.Calls[batch.Count++];
        call = default;
        call.Time = time;
        if (extra is not null)
        {
            call.Extra = extra;
        }

        return ref call;
    }

    private static void Empty(Batch batch, IChunkSink next)
    {
        ReadOnlySpan<byte> data = batch.Data.Written;
        foreach (ref readonly Call call in batch.Calls.AsSpan(0, batch.Count))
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

        batch.Count = batch.Data.Length = 0;
    }

    /// <summary>
    /// A chunk without its bytes; <c>Extra</c> is its server. Or a mark in <c>Extra</c>, or a time alone.
    /// </summary>
    private struct Call
    {
        public long Time;
        public int Length,
            Errors,
            Channel;
        public Role Direction;
        public bool IsMbap;
        public object? Extra;
    }

    private sealed class Batch
    {
        public Call[] Calls { get; } = new Call[BatchSize];

        public int Count { get; set; }

        public ByteBuffer Data { get; } = new(2 * BatchBytes);
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Sniffer.Formats;
using Sniffer.Framing;
using Sniffer.Protocol;
using Sniffer.Sources;

namespace Sniffer.Pairing;

/// <summary>Hands a long file's traffic to a second thread, so that one core frames while another writes.</summary>
internal sealed class Relay(ITrafficSink next) : ITrafficSink
{
    private const int BatchSize = 4096;

    private readonly Conveyor<Batch> _conveyor = new("relay", () => new Receiver(next).Empty);
    private long _lastRequest;
    private string? _server;

    private enum Kind : byte
    {
        Record,

        /// <summary>A record that the receiver keeps for the transaction to come.</summary>
        Request,

        /// <summary>The same, but not passed on: an earlier request, whose transaction follows.</summary>
        EarlierRequest,

        /// <summary>If it was answered, the reply is the record just before.</summary>
        Transaction,
        Mark,

        /// <summary>The records from here on have another server.</summary>
        Server,
    }

    public void OnFrame(Frame frame)
    {
        bool asks = frame is { IsOk: true, Facts.Role: Role.Request };
        _lastRequest = asks ? frame.Facts.Number : _lastRequest;
        Add(asks ? Kind.Request : Kind.Record, frame);
    }

    public void OnTransaction(Transaction transaction)
    {
        if (transaction.Request.Facts.Number != _lastRequest)
        {
            _lastRequest = transaction.Request.Facts.Number;
            Add(Kind.EarlierRequest, transaction.Request);
        }

        ref Call call = ref Add(Kind.Transaction);
        (call.Outcome, call.HasReply, call.Waited) = (
            transaction.Outcome,
            transaction.Response is not null,
            transaction.Waited
        );
    }

    public void OnMark(Mark mark)
    {
        Add(Kind.Mark);
        _conveyor.Batch.Objects.Enqueue(mark);
    }

    public void OnEnd()
    {
        try
        {
            _conveyor.Finish();
        }
        finally
        {
            next.OnEnd();
        }
    }

    private ref Call Add(Kind kind)
    {
        if (_conveyor.Batch.Count == BatchSize)
        {
            _conveyor.Send();
        }

        Batch batch = _conveyor.Batch;
        ref Call call = ref batch.Calls[batch.Count++];
        call.Kind = kind;
        return ref call;
    }

    private void Add(Kind kind, Frame frame)
    {
        if (!ReferenceEquals(frame.Server, _server))
        {
            Add(Kind.Server);
            _conveyor.Batch.Objects.Enqueue(_server = frame.Server);
        }

        ref Call call = ref Add(kind);
        (call.Length, call.Reads) = (frame.Length, frame.Reads.Length);
        ByteBuffer data = _conveyor.Batch.Data;
        data.Put(MemoryMarshal.AsBytes(new ReadOnlySpan<FrameFacts>(in frame.Facts)));
        data.Put(frame.Bytes).Put(MemoryMarshal.AsBytes(frame.Reads));
        if (frame.Facts.Errors != LineError.None)
        {
            data.Put(MemoryMarshal.AsBytes(frame.ByteErrors));
        }
    }

    private struct Call
    {
        public Kind Kind;
        public Outcome Outcome;
        public bool HasReply;
        public int Length,
            Reads;
        public long? Waited;
    }

    /// <summary>Flat, because memory that another core has written is quick to read only in order.</summary>
    private sealed class Batch
    {
        public Call[] Calls { get; } = new Call[BatchSize];

        public int Count { get; set; }

        /// <summary>For each record its facts, its bytes, its reads and any line errors.</summary>
        public ByteBuffer Data { get; } = new(BatchSize * 256);

        /// <summary>Marks and servers.</summary>
        public Queue<object?> Objects { get; } = [];
    }

    private sealed class Receiver(ITrafficSink sink)
    {
        private readonly Frame _frame = new();
        private readonly Transaction _transaction = new();
        private string? _server;

        public void Empty(Batch batch)
        {
            ReadOnlySpan<byte> data = batch.Data.Written;
            foreach (ref readonly Call call in batch.Calls.AsSpan(0, batch.Count))
            {
                switch (call.Kind)
                {
                    case Kind.Mark:
                        sink.OnMark((Mark)batch.Objects.Dequeue()!);
                        break;
                    case Kind.Server:
                        _server = (string?)batch.Objects.Dequeue();
                        break;
                    case Kind.Transaction:
                        (_transaction.Outcome, _transaction.Waited) = (call.Outcome, call.Waited);
                        _transaction.Response = call.HasReply ? _frame : null;
                        sink.OnTransaction(_transaction);
                        break;
                    case Kind.EarlierRequest:
                        data = Load(_transaction.Request, call, data);
                        break;
                    default:
                        Frame frame = call.Kind == Kind.Request ? _transaction.Request : _frame;
                        data = Load(frame, call, data);
                        sink.OnFrame(frame);
                        break;
                }
            }

            batch.Count = batch.Data.Length = 0;
        }

        /// <summary>Returns the rest of the data.</summary>
        private ReadOnlySpan<byte> Load(Frame frame, in Call call, ReadOnlySpan<byte> data)
        {
            frame.Facts = Take<FrameFacts>(ref data, 1)[0];
            int errors = frame.Facts.Errors == LineError.None ? 0 : call.Length;
            frame.Load(Take<byte>(ref data, call.Length), _server);
            frame.AddArrival(Take<ReadPiece>(ref data, call.Reads), Take<LineError>(ref data, errors));
            return data;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static ReadOnlySpan<T> Take<T>(scoped ref ReadOnlySpan<byte> data, int count)
            where T : struct
        {
            ReadOnlySpan<byte> taken = data[..(count * Unsafe.SizeOf<T>())];
            data = data[taken.Length..];
            return MemoryMarshal.Cast<byte, T>(taken);
        }
    }
}

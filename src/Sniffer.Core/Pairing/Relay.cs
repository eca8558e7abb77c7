using System.Runtime.ExceptionServices;
using Sniffer.Framing;
using Sniffer.Sources;

namespace Sniffer.Pairing;

/// <summary>Hands a long file's traffic to a second thread in batches, so that one core frames while another writes.</summary>
internal sealed class Relay(ITrafficSink next) : ITrafficSink
{
    private const int BatchSize = 2048,
        QueuedBatches = 4;

    private readonly Mailbox<Batch> _full = new(QueuedBatches),
        _spare = new(QueuedBatches + 2);
    private Batch? _batch;
    private Thread? _thread;
    private ExceptionDispatchInfo? _failure;
    private int _passedDirectly;

    public void OnFrame(Frame frame)
    {
        // A short file is done before a thread would pay.
        if (_passedDirectly < BatchSize)
        {
            _passedDirectly++;
            next.OnFrame(frame);
            return;
        }

        // A batch ends only here, so that a transaction is in the same one as its reply.
        if (_batch is null or { Count: >= BatchSize })
        {
            Send();
        }

        _batch!.Add(Kind.Frame).Transaction.Request.CopyFrom(frame);
    }

    public void OnTransaction(Transaction transaction)
    {
        if (_batch is null)
        {
            next.OnTransaction(transaction);
            return;
        }

        Frame? reply = transaction.Response is null ? null : _batch.LastFrame;
        Transaction copy = _batch.Add(Kind.Transaction).Transaction;
        copy.Request.CopyFrom(transaction.Request);
        (copy.Response, copy.Waited) = (reply, transaction.Waited);
    }

    public void OnMark(Mark mark)
    {
        if (_batch is null)
        {
            next.OnMark(mark);
            return;
        }

        if (_batch.Count >= BatchSize)
        {
            Send();
        }

        _batch.Add(Kind.Mark).Mark = mark;
    }

    public void OnEnd()
    {
        _ = _batch is not null && _full.Put(_batch);
        _full.Close();
        _thread?.Join();
        next.OnEnd();
        _failure?.Throw();
    }

    private void Send()
    {
        if (_batch is null)
        {
            (_thread = new Thread(Deliver) { IsBackground = true, Name = "relay" }).Start();
        }
        else if (!_full.Put(_batch))
        {
            _failure!.Throw();
        }

        _batch = _spare.TryTake(out Batch? spare) ? spare : new Batch();
    }

    private void Deliver()
    {
        try
        {
            foreach (Batch batch in _full.TakeAll())
            {
                batch.EmptyInto(next);
                _spare.TryPut(batch);
            }
        }
        catch (Exception failure)
        {
            _failure = ExceptionDispatchInfo.Capture(failure);
            _full.Close();
        }
    }

    private enum Kind
    {
        Frame,
        Transaction,
        Mark,
    }

    /// <summary>One call. A record is kept where a transaction keeps its request.</summary>
    private sealed class Slot
    {
        public Kind Kind { get; set; }

        public Transaction Transaction { get; } = new();

        public Mark? Mark { get; set; }
    }

    private sealed class Batch
    {
        private readonly List<Slot> _slots = [];

        public int Count { get; private set; }

        public Frame? LastFrame { get; private set; }

        public Slot Add(Kind kind)
        {
            if (Count == _slots.Count)
            {
                _slots.Add(new Slot());
            }

            Slot slot = _slots[Count++];
            (slot.Kind, LastFrame) = (kind, kind == Kind.Frame ? slot.Transaction.Request : LastFrame);
            return slot;
        }

        public void EmptyInto(ITrafficSink sink)
        {
            foreach (Slot slot in System.Runtime.InteropServices.CollectionsMarshal.AsSpan(_slots)[..Count])
            {
                switch (slot.Kind)
                {
                    case Kind.Frame:
                        sink.OnFrame(slot.Transaction.Request);
                        break;
                    case Kind.Transaction:
                        sink.OnTransaction(slot.Transaction);
                        break;
                    default:
                        sink.OnMark(slot.Mark!);
                        break;
                }
            }

            Count = 0;
        }
    }
}

using System.Runtime.ExceptionServices;

namespace Sniffer;

/// <summary>
/// Carries batches to a thread of their own, and brings them back empty. A failure there is thrown here.
/// </summary>
internal sealed class Conveyor<TBatch>
    where TBatch : new()
{
    private const int QueuedBatches = 4;

    private readonly Mailbox<TBatch> _full = new(QueuedBatches),
        _spare = new(QueuedBatches + 2);
    private readonly Thread _thread;
    private ExceptionDispatchInfo? _failure;

    /// <param name="name">The thread's name.</param>
    /// <param name="start">
    /// Runs on that thread, and returns what works a batch off. What it creates lies apart from other threads' objects:
    /// two cores that use the same cache line, one of them writing, slow each other down several times.
    /// </param>
    public Conveyor(string name, Func<Action<TBatch>> start)
    {
        _thread = new Thread(() => Run(start)) { IsBackground = true, Name = name };
        _thread.Start();
    }

    /// <summary>The one that is being filled.</summary>
    public TBatch Batch { get; private set; } = new();

    public void Send()
    {
        if (!_full.Put(Batch))
        {
            _failure!.Throw();
        }

        Batch = _spare.TryTake(out TBatch? spare) ? spare : new();
    }

    /// <summary>Waits until everything has been worked off.</summary>
    public void Finish()
    {
        _full.Put(Batch);
        _full.Close();
        _thread.Join();
        _failure?.Throw();
    }

    private void Run(Func<Action<TBatch>> start)
    {
        try
        {
            Action<TBatch> empty = start();
            foreach (TBatch batch in _full.TakeAll())
            {
                empty(batch);
                _spare.TryPut(batch);
            }
        }
        catch (Exception failure)
        {
            _failure = ExceptionDispatchInfo.Capture(failure);
            _full.Close();
        }
    }
}

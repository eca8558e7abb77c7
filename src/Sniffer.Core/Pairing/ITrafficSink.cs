using Sniffer.Framing;
using Sniffer.Sources;

namespace Sniffer.Pairing;

/// <summary>Takes the results of framing and pairing, on one thread at a time.</summary>
internal interface ITrafficSink
{
    void OnFrame(Frame frame) { }

    /// <summary>Comes after the reply's record, or before the record of the request that gave up on it.</summary>
    void OnTransaction(Transaction transaction) { }

    void OnMark(Mark mark) { }

    /// <summary>The source is waiting for input, so it is a good moment to flush.</summary>
    void OnIdle(long now) { }

    void OnEnd() { }
}

/// <summary>Passes everything to several sinks, in their order.</summary>
internal sealed class FanOut(params ITrafficSink?[] sinks) : ITrafficSink
{
    private readonly ITrafficSink[] _sinks = [.. sinks.OfType<ITrafficSink>()];

    public void OnFrame(Frame frame)
    {
        foreach (ITrafficSink sink in _sinks)
        {
            sink.OnFrame(frame);
        }
    }

    public void OnTransaction(Transaction transaction)
    {
        foreach (ITrafficSink sink in _sinks)
        {
            sink.OnTransaction(transaction);
        }
    }

    public void OnMark(Mark mark)
    {
        foreach (ITrafficSink sink in _sinks)
        {
            sink.OnMark(mark);
        }
    }

    public void OnIdle(long now)
    {
        foreach (ITrafficSink sink in _sinks)
        {
            sink.OnIdle(now);
        }
    }

    public void OnEnd()
    {
        foreach (ITrafficSink sink in _sinks)
        {
            sink.OnEnd();
        }
    }
}

namespace Sniffer.Framing;

/// <summary>The last few of a series of measurements.</summary>
internal sealed class RecentSamples(int capacity)
{
    private readonly long[] _samples = new long[capacity];
    private long _added;

    public int Count => (int)Math.Min(_added, _samples.Length);

    public void Add(long sample) => _samples[_added++ % _samples.Length] = sample;

    public long Quantile(double share)
    {
        Span<long> sorted = stackalloc long[Count];
        _samples.AsSpan(0, Count).CopyTo(sorted);
        sorted.Sort();
        return sorted.IsEmpty ? 0 : sorted[Math.Min(sorted.Length - 1, (int)(share * sorted.Length))];
    }
}

namespace Sniffer.Testing;

/// <summary>A clock that moves only when told to.</summary>
internal sealed class FakeTime : TimeProvider
{
    private long _ticks;

    public DateTimeOffset Wall { get; set; } = new(2026, 3, 2, 9, 0, 0, TimeSpan.Zero);

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public void Advance(double seconds) =>
        (_ticks, Wall) = (_ticks + TimeSpan.FromSeconds(seconds).Ticks, Wall.AddSeconds(seconds));

    public override long GetTimestamp() => _ticks;

    public override DateTimeOffset GetUtcNow() => Wall;
}

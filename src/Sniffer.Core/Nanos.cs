namespace Sniffer;

/// <summary>Every time and interval is a <see cref="long"/> count of nanoseconds, as in the recording.</summary>
internal static class Nanos
{
    public const long Microsecond = 1_000;
    public const long Millisecond = 1_000_000;
    public const long Second = 1_000_000_000;

    public static long FromSeconds(double seconds) => (long)Math.Round(seconds * Second);

    public static double ToSeconds(long nanos) => Math.Round(nanos / (double)Second, 6);

    public static double ToMilliseconds(long nanos) => Math.Round(nanos / (double)Millisecond, 3);

    public static DateTime ToUtc(long sinceEpoch) => DateTime.UnixEpoch.AddTicks(sinceEpoch / 100);

    public static long FromUtc(DateTime time) => (time - DateTime.UnixEpoch).Ticks * 100;

    /// <summary>An interval for a sentence: "750 µs", "9.4 ms", "2.5 s", "12 min".</summary>
    public static string Describe(long nanos) => Math.Abs(nanos) switch
    {
        < Millisecond => $"{nanos / (double)Microsecond:0} µs",
        < 100 * Millisecond => $"{nanos / (double)Millisecond:0.#} ms",
        < Second => $"{nanos / (double)Millisecond:0} ms",
        < 120 * Second => $"{nanos / (double)Second:0.#} s",
        < 7200 * Second => $"{nanos / (60.0 * Second):0.#} min",
        _ => $"{nanos / (3600.0 * Second):0.#} h",
    };
}

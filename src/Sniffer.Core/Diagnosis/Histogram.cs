using System.Numerics;

namespace Sniffer.Diagnosis;

/// <summary>The spread of any number of intervals, in little memory. Quantiles are right to within 1%.</summary>
internal sealed class Histogram
{
    private const int StepBits = 6,
        Steps = 1 << StepBits;

    // A row for each power of two of microseconds, made when first needed.
    private readonly uint[]?[] _rows = new uint[]?[64 - StepBits];

    /// <summary>The upper ends of the bars that reports draw.</summary>
    public static IReadOnlyList<long> Bars { get; } =
    [.. ((int[])[1, 2, 5, 10, 20, 50, 100, 200, 500, 1000]).Select(ms => ms * Nanos.Millisecond), long.MaxValue];

    public long Count { get; private set; }

    public long Min { get; private set; } = long.MaxValue;

    public long Max { get; private set; }

    public long Median => Quantile(0.5);

    public static string BarLabel(int bar) =>
        bar == Bars.Count - 1 ? $"≥{Nanos.Describe(Bars[^2])}" : $"<{Nanos.Describe(Bars[bar])}";

    public void Add(long nanos)
    {
        nanos = Math.Max(0, nanos);
        (Count, Min, Max) = (Count + 1, Math.Min(Min, nanos), Math.Max(Max, nanos));
        ulong micros = (ulong)nanos / 1000;
        int row = Math.Max(0, BitOperations.Log2(micros) - StepBits + 1);
        (_rows[row] ??= new uint[Steps])[(micros >> Math.Max(0, row - 1)) & (Steps - 1)]++;
    }

    /// <summary>0 if it is empty.</summary>
    public long Quantile(double share)
    {
        long seen = 0;
        return Count == 0
            ? 0
            : Math.Clamp(Cells().FirstOrDefault(cell => (seen += cell.Count) >= share * Count).Middle, Min, Max);
    }

    /// <summary>The counts under each of <see cref="Bars"/>.</summary>
    public long[] ToBars()
    {
        long[] counts = new long[Bars.Count];
        foreach ((long middle, uint count) in Cells())
        {
            counts[Bars.Count(limit => middle >= limit)] += count;
        }

        return counts;
    }

    private IEnumerable<(long Middle, uint Count)> Cells()
    {
        for (int row = 0; row < _rows.Length; row++)
        {
            for (int step = 0; _rows[row] is { } counts && step < Steps; step++)
            {
                if (counts[step] > 0)
                {
                    yield return (
                        row == 0 ? step * 1000L : ((2L * (Steps + step)) + 1 << (row - 1)) * 500,
                        counts[step]
                    );
                }
            }
        }
    }
}

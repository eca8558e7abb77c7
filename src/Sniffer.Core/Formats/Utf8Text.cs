using System.Buffers.Text;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using Sniffer.Maps;
using Sniffer.Protocol;
using Sniffer.Sources;

namespace Sniffer.Formats;

/// <summary>Writes numbers and text straight into UTF-8, the same in every locale.</summary>
internal static class Utf8Text
{
    private static readonly ushort[] HexPairs = Pairs(256, "x2"),
        DigitPairs = Pairs(100, "00");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ByteBuffer PutNumber(this ByteBuffer output, long number)
    {
        if ((ulong)number < 10)
        {
            return output.Put((byte)('0' + number));
        }

        Utf8Formatter.TryFormat(number, output.GetSpan(20), out int written);
        output.Advance(written);
        return output;
    }

    public static ByteBuffer PutUnsigned(this ByteBuffer output, ulong number)
    {
        Utf8Formatter.TryFormat(number, output.GetSpan(20), out int written);
        output.Advance(written);
        return output;
    }

    public static ByteBuffer PutNumber(this ByteBuffer output, in Value value)
    {
        int written = value.FormatNumber(output.GetSpan(Value.LongestNumber));
        output.Advance(written);
        return output;
    }

    /// <summary>The registers, or the bits as 0 and 1.</summary>
    public static ByteBuffer PutList(
        this ByteBuffer output,
        in Content content,
        char separator,
        int most = int.MaxValue
    )
    {
        int count = Math.Min(content.Count, most);
        Span<byte> room = output.GetSpan(6 * count);
        int at = 0;
        bool bits = content.HasBits;
        for (int i = 0; i < count; i++)
        {
            uint number = bits
                ? content.Bit(i)
                    ? 1u
                    : 0u
                : content.Register(i);
            at +=
                number < 10 ? 1
                : number < 100 ? 2
                : number < 1000 ? 3
                : number < 10_000 ? 4
                : 5;
            int digit = at;
            do
            {
                room[--digit] = (byte)('0' + (number % 10));
                number /= 10;
            } while (number > 0);
            room[at++] = (byte)separator;
        }

        output.Advance(Math.Max(0, at - 1));
        return output;
    }

    /// <summary>To the microsecond, without trailing zeros.</summary>
    public static ByteBuffer PutSeconds(this ByteBuffer output, long nanos) =>
        PutMicroseconds(output, nanos, 1_000_000);

    public static ByteBuffer PutMilliseconds(this ByteBuffer output, long nanos) =>
        PutMicroseconds(output, nanos, 1000);

    /// <summary>An interval in <paramref name="unit"/>s, with trailing zeros.</summary>
    public static ByteBuffer PutFixed(this ByteBuffer output, long nanos, long unit, int decimals)
    {
        long steps = 1;
        for (int i = 0; i < decimals; i++)
        {
            steps *= 10;
        }

        // By way of microseconds, so that it agrees with the exact formats.
        long exact = (Math.Abs(nanos) + 500) / 1000 * 1000,
            step = unit / steps,
            rounded = (exact + (step / 2)) / step;
        (nanos < 0 && rounded > 0 ? output.Put('-') : output).PutNumber(rounded / steps);

        // The leading 1 keeps the fraction's zeros, and makes room for the point.
        output.PutNumber(steps + (rounded % steps)).Written[^(decimals + 1)] = (byte)'.';
        return output;
    }

    public static ByteBuffer PutHex(this ByteBuffer output, ReadOnlySpan<byte> bytes)
    {
        // Most frames are too short for the runtime's vectorised conversion to pay.
        Span<ushort> pairs = MemoryMarshal.Cast<byte, ushort>(output.GetSpan(2 * bytes.Length))[..bytes.Length];
        ushort[] hex = HexPairs;
        for (int i = 0; i < pairs.Length; i++)
        {
            pairs[i] = hex[bytes[i]];
        }

        output.Advance(2 * bytes.Length);
        return output;
    }

    /// <summary>ISO 8601 to the microsecond, with Z unless the source leaves the zone open.</summary>
    public static ByteBuffer PutTime(this ByteBuffer output, long sinceEpoch, Clock clock)
    {
        const int Length = 26;
        Nanos.ToUtc(sinceEpoch + 500).TryFormat(output.GetSpan(40), out _, "O", CultureInfo.InvariantCulture);
        output.Advance(Length);
        return clock == Clock.Wall ? output.Put('Z') : output;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ByteBuffer PutMicroseconds(ByteBuffer output, long nanos, uint perUnit)
    {
        ulong micros = ((ulong)Math.Abs(nanos) + 500) / 1000;
        (nanos < 0 && micros > 0 ? output.Put('-') : output).PutNumber((long)(micros / perUnit));
        return PutFraction(output, (uint)(micros % perUnit) * (1_000_000 / perUnit));
    }

    private static ByteBuffer PutFraction(ByteBuffer output, uint millionths)
    {
        if (millionths == 0)
        {
            return output;
        }

        Span<byte> text = output.GetSpan(7)[..7];
        Span<ushort> pairs = MemoryMarshal.Cast<byte, ushort>(text[1..]);
        ushort[] digits = DigitPairs;
        (text[0], pairs[0], pairs[1], pairs[2]) = (
            (byte)'.',
            digits[millionths / 10_000],
            digits[millionths / 100 % 100],
            digits[millionths % 100]
        );
        output.Advance(text.TrimEnd((byte)'0').Length);
        return output;
    }

    private static ushort[] Pairs(int count, string format) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(number =>
                    BitConverter.ToUInt16(
                        Encoding.ASCII.GetBytes(number.ToString(format, CultureInfo.InvariantCulture))
                    )
                ),
        ];
}

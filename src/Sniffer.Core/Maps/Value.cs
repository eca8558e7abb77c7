using System.Globalization;
using System.Text;

namespace Sniffer.Maps;

internal enum ValueState : byte
{
    Whole,

    /// <summary>The frame carries only some of the point's bytes.</summary>
    Partial,

    /// <summary>The device sent its "not available" value, or bytes that are not of the point's type.</summary>
    Absent,
}

/// <summary>A point as one frame carries it.</summary>
internal readonly record struct Value(Point Point, ValueState State)
{
    public const int LongestNumber = 48;

    /// <summary>The number before scaling: masked and shifted, sign-extended, or the bits of a float.</summary>
    public ulong Raw { get; init; }

    /// <summary>The content of a text, the hex of raw bytes or of a time's fields; else null.</summary>
    public string? Characters { get; init; }

    /// <summary>An enum's label, a formatted time, or why there is no value.</summary>
    public string? Text { get; init; }

    public byte? Property { get; init; }

    /// <summary>The layout that names it was taken from the length of a read.</summary>
    public bool IsAssumed { get; init; }

    /// <summary>Its bytes in the message.</summary>
    public int Offset { get; init; }

    public int Length { get; init; }

    public bool IsBit => Point.Kind == PointKind.Bit;

    public bool IsNumber => State == ValueState.Whole && Characters is null && !IsBit;

    /// <summary>Scaled; 0 or 1 for a bit; NaN if there is no number.</summary>
    public double Number =>
        State != ValueState.Whole || Characters is not null ? double.NaN
        : Point.IsScaled ? (Unscaled * (double)Point.Scale) + (double)Point.Offset
        : Unscaled;

    private double Unscaled =>
        Point.Kind switch
        {
            PointKind.Float => Point.Cells == 4
                ? BitConverter.UInt32BitsToSingle((uint)Raw)
                : BitConverter.UInt64BitsToDouble(Raw),
            PointKind.Signed => (long)Raw,
            _ => (double)Raw,
        };

    public bool SameAs(in Value other) => State == other.State && Raw == other.Raw && Characters == other.Characters;

    /// <summary>Writes the number exactly: integers scale in decimal, and floats take their shortest form.</summary>
    public int FormatNumber(Span<byte> utf8)
    {
        CultureInfo invariant = CultureInfo.InvariantCulture;
        int written;
        if (Point.Kind == PointKind.Float)
        {
            double number = Point.IsScaled ? Number : Unscaled;
            _ =
                Point.Cells == 4 && float.IsFinite((float)number)
                    ? ((float)number).TryFormat(utf8, out written, default, invariant)
                    : number.TryFormat(utf8, out written, default, invariant);
        }
        else if (Point.IsScaled)
        {
            decimal whole = Point.Kind == PointKind.Signed ? (long)Raw : (decimal)Raw;
            ((whole * Point.Scale) + Point.Offset).TryFormat(utf8, out written, default, invariant);
        }
        else
        {
            _ =
                Point.Kind == PointKind.Signed
                    ? ((long)Raw).TryFormat(utf8, out written, default, invariant)
                    : Raw.TryFormat(utf8, out written, default, invariant);
        }

        return written;
    }

    public string NumberText()
    {
        Span<byte> utf8 = stackalloc byte[LongestNumber];
        return Encoding.ASCII.GetString(utf8[..FormatNumber(utf8)]);
    }
}

namespace Sniffer.Framing;

/// <summary>The bytes that a receiver makes of a floating line when a driver lets go of it or takes it.</summary>
internal static class Stray
{
    public const int MostInARow = 4;

    /// <summary>A low pulse reads as some zero bits, least significant first, and then ones.</summary>
    public static bool Is(byte value) => value is 0x00 or 0xFF or 0xFE or 0xFC or 0xF8 or 0xF0 or 0xE0 or 0xC0 or 0x80;

    public static bool AreAll(ReadOnlySpan<byte> bytes) => bytes.Length <= MostInARow && Leading(bytes) == bytes.Length;

    public static int Leading(ReadOnlySpan<byte> bytes)
    {
        int count = 0;
        while (count < Math.Min(bytes.Length, MostInARow) && Is(bytes[count]))
        {
            count++;
        }

        return count;
    }
}

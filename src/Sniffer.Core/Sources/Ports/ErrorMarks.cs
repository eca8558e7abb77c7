namespace Sniffer.Sources.Ports;

/// <summary>
/// Undoes the marking that termios does under PARMRK. A read may end inside a mark.
/// <code>
/// FF FF: a real FF     FF 00 x: x with a parity or framing error     FF 00 00: that, or a break
/// </code>
/// </summary>
internal sealed class ErrorMarks
{
    private const LineError Marked = LineError.Parity | LineError.Framing;

    private int _held;

    /// <summary>Returns the bytes written: at most one more than were given.</summary>
    public int Decode(ReadOnlySpan<byte> raw, Span<byte> bytes, Span<LineError> errors)
    {
        int count = 0;
        foreach (byte value in raw)
        {
            if ((_held, value) is (0, 0xFF) or (1, 0))
            {
                _held++;
                continue;
            }

            // An FF that was queued before marking was switched on stands alone.
            if (_held == 1 && value != 0xFF)
            {
                (bytes[count], errors[count]) = (0xFF, LineError.None);
                count++;
            }

            bytes[count] = value;
            errors[count++] =
                _held < 2 ? LineError.None
                : value == 0 ? Marked | LineError.Break
                : Marked;
            _held = 0;
        }

        return count;
    }
}

using Sniffer.Protocol;

namespace Sniffer.Framing;

/// <summary>
/// Finds every span of a window whose CRC checks, without running the CRC from each start.
/// With Z for the step that a zero byte causes, the span [s, e) checks exactly when P(e) = P(s) ^ Z^-s(FFFF), where
/// P(j) is the exclusive or of Z^-i(byte i) over all i below j. That leaves a vectorised search for one value.
/// </summary>
internal sealed class CrcIndex
{
    // For each position: Z^-i of the 16 low nibbles and the 16 high ones, and apart from them of the initial value.
    private const int Row = 32;
    private static readonly ushort[] Terms = SteppedBack([
            .. Enumerable.Range(0, Row).Select(at => (ushort)(at < 16 ? at : (at - 16) << 4)),
        ]),
        Initials = SteppedBack([Crc.Initial]);

    private readonly ushort[] _prefix = new ushort[Window.Capacity + 1];

    // A bit for each value among the prefixes, which spares nearly every search.
    private readonly ulong[] _present = new ulong[1 << 10];
    private int _count;

    public void Build(ReadOnlySpan<byte> bytes)
    {
        (ushort[] terms, ushort[] prefix, ulong[] present) = (Terms, _prefix, _present);
        int sum = 0;
        ForgetPrefixes();

        for (int i = 0; i < bytes.Length; i++)
        {
            sum ^= terms[(i * Row) + (bytes[i] & 15)] ^ terms[(i * Row) + 16 + (bytes[i] >> 4)];
            prefix[i + 1] = (ushort)sum;
            present[sum >> 6] |= 1UL << sum;
        }

        _count = bytes.Length;
    }

    /// <summary>The first start, from <paramref name="from"/> on, that is worth a search for an end; or -1.</summary>
    public int NextStart(int from)
    {
        ReadOnlySpan<ushort> prefix = _prefix.AsSpan(0, Math.Max(0, _count - Limits.MinFrame + 1)),
            initials = Initials;
        ulong[] present = _present;
        for (int start = from; start < prefix.Length; start++)
        {
            int wanted = prefix[start] ^ initials[start];
            if ((present[wanted >> 6] & (1UL << wanted)) != 0)
            {
                return start;
            }
        }

        return -1;
    }

    /// <summary>
    /// The first end, from <paramref name="from"/> on, at which a frame from <paramref name="start"/> checks; or -1.
    /// </summary>
    public int NextEnd(int start, int from)
    {
        int last = Math.Min(_count, start + Limits.MaxFrame);
        ushort wanted = (ushort)(_prefix[start] ^ Initials[start]);
        if (from > last)
        {
            return -1;
        }

        int found = _prefix.AsSpan(from, last - from + 1).IndexOf(wanted);
        return found < 0 ? -1 : from + found;
    }

    private void ForgetPrefixes()
    {
        if (_count > _present.Length / 8)
        {
            Array.Clear(_present);
            return;
        }

        foreach (ushort stale in _prefix.AsSpan(1, _count))
        {
            _present[stale >> 6] = 0;
        }
    }

    private static ushort[] SteppedBack(ushort[] first)
    {
        ushort[] terms = new ushort[Window.Capacity * first.Length];
        first.CopyTo(terms, 0);
        for (int i = first.Length; i < terms.Length; i++)
        {
            terms[i] = Crc.StepBack(terms[i - first.Length]);
        }

        return terms;
    }
}

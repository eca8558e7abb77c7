using Sniffer.Framing;

namespace Sniffer.Pairing;

/// <summary>
/// Shows an echo on a bus of single writes, whose replies equal their requests: each comes three times, too fast for
/// retries. Twins on one address do that too, but not for unit after unit.
/// </summary>
internal sealed class Triples
{
    private const long Soon = 50 * Nanos.Millisecond;

    private (int Hash, byte? Unit, long End, int Copies) _run;
    private byte? _tripledBefore;

    /// <summary>True if the record ends a second such run in a row, false if it is a fourth copy.</summary>
    public bool? ShowEcho(Frame frame)
    {
        if (!frame.IsOk || !frame.Facts.RoleIsInferred || frame.Facts.Resolution == 0)
        {
            if (_run.Copies > 0)
            {
                (_run, _tripledBefore) = (default, null);
            }

            return null;
        }

        int hash = (frame.Length << 16) | Protocol.Crc.Of(frame.MessageBytes);
        bool isSoon = frame.Facts.Start - _run.End < Soon;
        if (hash == _run.Hash && isSoon)
        {
            (_run.End, _run.Copies) = (frame.Facts.End, _run.Copies + 1);
            return _run.Copies == 4 ? false : null;
        }

        bool isSecond = _run.Copies == 3 && _tripledBefore is { } unit && unit != _run.Unit;

        // A timeout after the third copy makes it a second write that went unanswered.
        _tripledBefore = _run.Copies == 3 && isSoon ? _run.Unit : null;
        _run = (hash, frame.Facts.Unit, frame.Facts.End, 1);
        return isSecond ? true : null;
    }
}

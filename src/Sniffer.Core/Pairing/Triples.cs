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

    /// <summary>The last frame was a third copy, as was the one before its run, for another unit.</summary>
    public bool AreTheRule { get; private set; }

    public void Add(Frame frame, bool isTimed)
    {
        AreTheRule = false;
        if (!isTimed || !frame.Facts.RoleIsInferred)
        {
            (_run, _tripledBefore) = (default, null);
            return;
        }

        int hash = (frame.Length << 16) | Protocol.Crc.Of(frame.MessageBytes);
        bool repeats = hash == _run.Hash && frame.Facts.Start - _run.End < Soon;
        _tripledBefore =
            repeats ? _tripledBefore
            : _run.Copies == 3 ? _run.Unit
            : null;
        _run = (hash, frame.Facts.Unit, frame.Facts.End, repeats ? _run.Copies + 1 : 1);
        AreTheRule = _run.Copies == 3 && _tripledBefore is { } unit && unit != _run.Unit;
    }
}

namespace Sniffer.Sources.Logic;

/// <summary>One character as a logic analyser saw it.</summary>
/// <param name="Start">The edge of its start bit, in nanoseconds.</param>
/// <param name="Value">Its data bits.</param>
/// <param name="Error">What was wrong with it.</param>
internal readonly record struct Character(long Start, byte Value, LineError Error)
{
    /// <summary>From the start edge to the last edge in the same direction, which a slow driver delays alike.</summary>
    public long Span { get; init; }

    /// <summary>The bits in <see cref="Span"/>.</summary>
    public int SpanBits { get; init; }
}

/// <summary>Joins the characters of several probes into one line. Where two saw the same one, it counts once.</summary>
internal sealed class CharacterMerger(long characterTime, Action<Character> emit)
{
    private (Character Character, int Probe)? _held;

    /// <summary>Characters must come in the order of their starts.</summary>
    public void Add(Character character, int probe)
    {
        if (_held is var (held, heldProbe) && probe != heldProbe && character.Start - held.Start < characterTime / 2)
        {
            _held = held.Error != LineError.None && character.Error == LineError.None ? (character, probe) : _held;
            return;
        }

        Flush();
        _held = (character, probe);
    }

    public void Flush()
    {
        if (_held is var (held, _))
        {
            _held = null;
            emit(held);
        }
    }
}

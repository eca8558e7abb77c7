using Sniffer.Protocol;

namespace Sniffer.Framing;

/// <summary>
/// Lists every frame that the window could hold and weighs each on its own. Weights are in bits: log2 of how much
/// likelier the bytes are as this frame than as noise.
/// </summary>
internal sealed class CandidateFinder(Window window, Timing timing, Habits habits)
{
    private const float CrcGain = 16;

    /// <summary>An 8-bit LRC, and the colon, digits and line end around it.</summary>
    private const float AsciiGain = 48;
    private const float KnownRequestGain = 20;

    /// <summary>A pause inside a frame never outweighs a CRC and a length rule together: hosts stall.</summary>
    private const float MostForPauses = 14;

    /// <summary>
    /// The byte that is lost no longer counts, and losing one is rare; more so at the head than at the tail.
    /// </summary>
    private const float LostTailCost = 14,
        LostHeadCost = 18;

    /// <summary>
    /// A frame checks again with each zero after it; only a length rule can vouch for more than these.
    /// </summary>
    private const int MostTrailingZeros = 2;

    private readonly byte[] _scratch = new byte[Limits.MaxFrame];
    private CrcIndex? _index;

    /// <summary>Fills the list, ordered by end.</summary>
    public void Find(List<Candidate> found)
    {
        found.Clear();
        ReadOnlySpan<byte> bytes = window.Bytes;
        _index ??= new CrcIndex();
        _index.Build(bytes);
        for (int start = -1; (start = Ascii.NextStart(bytes, start + 1)) >= 0;)
        {
            if (Ascii.Read(bytes[start..], _scratch) is > 0 and int length)
            {
                Add(
                    found,
                    new Candidate
                    {
                        From = start,
                        To = start + length,
                        Mode = Mode.Ascii,
                    }
                );
            }
        }

        for (int start = -1; (start = _index.NextStart(start + 1)) >= 0;)
        {
            // FF FF cancels the CRC's initial value, so that it checks with any zeros after it. Registers are full of
            // that.
            bool mayStart =
                (bytes[start + 1] & ~Limits.ExceptionFlag) != 0 && (bytes[start] & bytes[start + 1]) != 0xFF;
            if (mayStart && _index.NextEnd(start, start + Limits.MinFrame) is > 0 and int end)
            {
                AddFrom(found, start, end);
            }
        }

        AddBorrowers(found);
        found.Sort(
            static (a, b) => (a.End, b.Start, a.From, a.To, a.Role).CompareTo((b.End, a.Start, b.From, b.To, b.Role))
        );
    }

    private void AddFrom(List<Candidate> found, int start, int end)
    {
        ReadOnlySpan<byte> rest = window.Bytes[start..];
        int asRequest = start + FrameSearch.RuleLength(rest, Role.Request),
            asResponse = start + FrameSearch.RuleLength(rest, Role.Response);
        for (int first = end; end > 0; end = _index!.NextEnd(start, end + 1))
        {
            first = rest[end - start - 1] == 0 ? first : end;
            bool byRule = end == asRequest || end == asResponse;

            // Zeros away from a rule's length, it is that frame with strays after it, or without its last bytes.
            bool nearRule = IsNear(asRequest, first, end) || IsNear(asResponse, first, end);
            if (byRule || (!nearRule && end - first <= MostTrailingZeros))
            {
                Add(
                    found,
                    new Candidate
                    {
                        From = start,
                        To = end,
                        IsFreeLength = !byRule,
                    }
                );
            }
        }

        bool IsNear(int ruleEnd, int first, int end) =>
            ruleEnd > start && ruleEnd >= first && ruleEnd <= end + MostTrailingZeros;
    }

    private void Add(List<Candidate> found, Candidate span)
    {
        (span.Start, span.End) = (span.From, span.To);
        ReadOnlySpan<byte> bytes = span.MessageIn(window.Bytes, _scratch);
        var request = new Message(bytes, Role.Request);
        var response = new Message(bytes, Role.Response);
        bool free = !request.IsWellFormed && !response.IsWellFormed;
        bool asks = bytes[1] < Limits.ExceptionFlag && (free || request.IsWellFormed);
        bool answers = free || response.IsWellFormed;
        span.RoleIsInferred = asks && answers;
        bool isVendors = request.Shape is null && bytes[1] < Limits.ExceptionFlag;
        span.IsWeak =
            span.IsFreeLength
            && !habits.KnowsRequest(window.Bytes[span.From..span.To])
            && !(isVendors ? habits.IsHeader(bytes) : habits.KnowsReply(bytes[0], bytes[1], bytes.Length));
        float common = (span.Mode == Mode.Ascii ? AsciiGain : CrcGain) + HeaderGain(request);

        common -= span.IsWeak ? ChanceCost(window.Bytes[span.From..span.To]) : 0;
        if (asks)
        {
            found.Add(span with { Role = Role.Request, Gain = common + RoleGain(request, span) + TimeGain(span) });
        }

        if (answers)
        {
            found.Add(span with { Role = Role.Response, Gain = common + RoleGain(response, span) + TimeGain(span) });
        }
    }

    /// <summary>Bytes that recur check by the same chance each time: part of a poll, or a stray and a header.</summary>
    private float ChanceCost(ReadOnlySpan<byte> frame) =>
        habits.KnowsFunction(frame[1]) ? 0
        : habits.IsPartOfPoll(frame) ? 30
        : Stray.Is(frame[0]) && habits.IsHeader(frame[1..]) ? 12
        : 0;

    private float HeaderGain(in Message message)
    {
        float unit = habits.KnowsUnit((byte)message.Unit)
            ? 4
            : (message.Unit > Limits.MaxUnit ? -3 : 0) + (habits.Frames > 32 ? -2 : 0);
        bool standard = Function.Find(message.Code) is not null;
        float function = habits.KnowsFunction((byte)message.Code)
            ? standard
                ? 6
                : 4
            : standard
                ? 3
                : -4;
        return unit + function;
    }

    private float RoleGain(in Message message, in Candidate span)
    {
        ReadOnlySpan<byte> bytes = message.Bytes;
        bool known = habits.KnowsRequest(window.Bytes[span.From..span.To]);
        bool lengthIsKnown = habits.KnowsLength(bytes[1], message.Role, bytes.Length);
        float gain;
        if (message.IsWellFormed)
        {
            // A frame and a stray zero often make a longer frame whose fields are nonsense. So does a reply
            // of three bytes of coils, read as a request.
            gain =
                Legality.Of(message) == Violation.None ? 4
                : window.Bytes[span.To - 1] == 0 ? -12
                : span.RoleIsInferred && message.Function is { Reads: true } ? -10
                : -4;
        }
        else if (message.Shape is not null || bytes[1] >= Limits.ExceptionFlag)
        {
            gain =
                lengthIsKnown ? -2
                : message.Shape is not null && Legality.Of(message) == Violation.None ? -4
                : -14;
        }
        else
        {
            // Vendors mostly copy the standard's two shapes: two words, or a byte count.
            bool counted = bytes.Length > 3 && bytes[2] == bytes.Length - 3;
            Role other = message.Role.Opposite();
            gain =
                lengthIsKnown ? 3
                : counted ? 0
                : bytes.Length + Crc.Length == Habits.PollLength || habits.KnowsLength(bytes[1], other, bytes.Length)
                    ? -3
                : -7;
        }

        if (message.Role == Role.Request)
        {
            return gain + (known ? KnownRequestGain : 0);
        }

        bool mayEcho = message.Function is { IsEchoed: true } || (message.Shape is null && lengthIsKnown);
        return gain
            + (known && mayEcho ? KnownRequestGain : 0)
            + (!span.RoleIsInferred && habits.KnowsReply(bytes[0], bytes[1], bytes.Length) ? 6 : 0)
            - (message.Unit == Limits.Broadcast ? 4 : 0);
    }

    private float TimeGain(in Candidate span)
    {
        float pauses = 0;
        for (int at = span.Start + window[span.Start].Behind + 1; at < span.End; at += window[at].Behind + 1)
        {
            pauses += Math.Max(0, (timing.GapEvidence(at) - 3) * 1.5f);
        }

        return Math.Clamp(Edge(span.Start, -1), -4, 6)
            + Math.Clamp(Edge(span.End, 1), -4, 6)
            - Math.Min(pauses, span.IsWeak ? 2 * MostForPauses : MostForPauses);
    }

    /// <summary>
    /// The evidence of a gap at a frame's edge. Stray bytes cling to a frame, so the gap may lie beyond them.
    /// </summary>
    private float Edge(int at, int outward)
    {
        float best = float.NegativeInfinity;
        for (int strays = 0; strays <= Stray.MostInARow; strays++, at += outward)
        {
            best = Math.Max(best, at < window.Count ? timing.GapEvidence(at) : Timing.Convincing);
            int next = outward > 0 ? at : at - 1;
            if (next < 0 || next >= window.Count || !Stray.Is(window.Bytes[next]))
            {
                break;
            }
        }

        return best;
    }

    /// <summary>
    /// A frame that lost its last byte still checks if the next thing on the wire starts with that byte, and likewise
    /// at the head. Where a neighbour or a gap claims the byte, this adds the reading without it.
    /// </summary>
    private void AddBorrowers(List<Candidate> found)
    {
        Span<byte> edges = stackalloc byte[window.Count + 1];
        const byte Starts = 1,
            Ends = 2;
        foreach (Candidate candidate in found)
        {
            edges[candidate.From] |= Starts;
            edges[candidate.To] |= Ends;
        }

        for (int i = found.Count - 1; i >= 0; i--)
        {
            Candidate whole = found[i];
            bool isClaimed = (edges[whole.To - 1] & Starts) != 0;
            if (isClaimed || timing.GapEvidence(whole.To - 1) >= Timing.Convincing + 3)
            {
                Candidate cut = whole with { End = whole.To - 1 };
                found.Add(cut with { Gain = GainOfCut(whole, cut, isClaimed) - LostTailCost });
            }

            isClaimed = (edges[whole.From + 1] & Ends) != 0;
            if (isClaimed || timing.GapEvidence(whole.From + 1) >= Timing.Convincing + 3)
            {
                Candidate cut = whole with { Start = whole.From + 1 };
                found.Add(cut with { Gain = GainOfCut(whole, cut, isClaimed) - LostHeadCost });
            }
        }
    }

    /// <summary>
    /// The gap both counts against the whole frame and for the cut one's edge. Where no neighbour claims the byte, it
    /// counts only once: behind a USB adapter, the silence may lie anywhere among the bytes of the read.
    /// </summary>
    private float GainOfCut(in Candidate whole, in Candidate cut, bool isClaimed)
    {
        float advantage = TimeGain(cut) - TimeGain(whole);
        (int gap, int edge) = cut.End < whole.End ? (cut.End, whole.End) : (cut.Start, whole.Start);
        if (!isClaimed && edge < window.Count)
        {
            advantage = Math.Min(advantage, timing.GapEvidence(gap) - timing.GapEvidence(edge));
        }

        return whole.Gain + advantage;
    }
}

using System.Runtime.InteropServices;
using Sniffer.Protocol;

namespace Sniffer.Framing;

/// <summary>
/// Chooses, among all the candidates in the window, the sequence with the most evidence: the frames' own, how well
/// each follows the one before, and the cost of whatever is left over between them.
/// </summary>
internal sealed class Segmenter(Window window, Timing timing, Habits habits, Recent recent)
{
    /// <summary>Further back than this, only the best sequence so far is continued. It keeps the time linear.</summary>
    private const int MostPredecessors = 8, MostOverlaps = 96;

    private readonly CandidateFinder _finder = new(window, timing, habits);
    private readonly List<Candidate> _candidates = [];
    private readonly List<int> _bestUpTo = [];
    private readonly byte[] _before = new byte[Limits.MaxFrame];
    private readonly byte[] _after = new byte[Limits.MaxFrame];
    private float _junkCost;

    /// <summary>Fills the list with the best sequence, in order.</summary>
    public void Solve(List<Candidate> path)
    {
        _junkCost = habits.JunkCost;
        _finder.Find(_candidates);
        _bestUpTo.Clear();
        Span<Candidate> candidates = CollectionsMarshal.AsSpan(_candidates);
        int last = -1;
        float best = -JunkCost(0, window.Count);
        for (int i = 0; i < candidates.Length; i++)
        {
            Link(candidates, i);
            _bestUpTo.Add(i > 0 && candidates[_bestUpTo[^1]].Score > candidates[i].Score ? _bestUpTo[^1] : i);
            float total = candidates[i].Score - JunkCost(candidates[i].End, window.Count);
            if (total > best)
            {
                (best, last) = (total, i);
            }
        }

        path.Clear();
        for (; last >= 0; last = candidates[last].Previous)
        {
            path.Add(candidates[last]);
        }

        path.Reverse();
        DropPayloads(path);
    }

    private void Link(Span<Candidate> candidates, int index)
    {
        ref Candidate next = ref candidates[index];
        var message = new Message(next.MessageIn(window.Bytes, _after), next.Role);
        int first = index - 1;
        float inner = float.NegativeInfinity;
        for (; first >= 0 && candidates[first].End > next.Start; first--)
        {
            if (index - first <= MostOverlaps && candidates[first].Start >= next.Start + Shape.HeaderLength
                && candidates[first].End <= next.End - Crc.Length)
            {
                inner = Math.Max(inner, candidates[first].Score);
            }
        }

        float entry = FromOrigin(next, message);
        next.Previous = -1;
        for (int back = 0; back <= MostPredecessors && first - back >= 0; back++)
        {
            int previous = back < MostPredecessors ? first - back : _bestUpTo[first - back];
            float score = candidates[previous].Score + Step(candidates[previous], next, message);
            if (score > entry)
            {
                (entry, next.Previous) = (score, previous);
            }
        }

        // A payload may hold anything, whole frames too, so they are no argument against the frame around them.
        next.Score = entry + next.Gain;
        if (inner > next.Score - 10 && CanEnclose(next, message))
        {
            next.Score = inner + Math.Min(10, next.Gain - 6);
        }
    }

    /// <summary>Any long span checks now and then. Without a length rule, it needs other support to swallow frames.</summary>
    private bool CanEnclose(in Candidate outer, in Message message)
    {
        bool fenced = timing.GapEvidence(outer.Start) >= Timing.Convincing
            && (outer.End == window.Count || timing.GapEvidence(outer.End) >= Timing.Convincing);
        bool counted = message.Payload.Length > 0 && message.Payload[0] == message.Payload.Length - 1;
        bool familiar = message.Unit != Limits.Broadcast && habits.IsHeader(message.Bytes);
        bool alone = outer.Start == 0 && recent.Junk == 0 && outer.End == window.Count;
        return outer.IsWhole && !HasGap(outer.Start, outer.End)
            && (!outer.IsFreeLength || fenced || counted || familiar || alone);
    }

    private float FromOrigin(in Candidate next, in Message message)
    {
        // The longer the noise has lasted, the more chances it has had to look like a frame.
        float luck = Math.Clamp(2 * (MathF.Log2(recent.Junk + next.Start + 1) - 8), 0, 20);
        long? silence = timing.IsTimed ? timing.EndOf(next.Start) - recent.RequestEnd : null;
        ReadOnlySpan<byte> between = window.Bytes[..next.Start];
        return Turn.Gain(recent.OpenRequest, between, message, silence, habits) - JunkCost(0, next.Start) - luck;
    }

    private float Step(in Candidate previous, in Candidate next, in Message message)
    {
        ReadOnlySpan<byte> request = previous.Role == Role.Request ? previous.MessageIn(window.Bytes, _before) : [];
        long? silence = timing.IsTimed ? timing.EndOf(next.Start) - timing.EndOf(previous.End - 1) : null;
        ReadOnlySpan<byte> between = window.Bytes[previous.End..next.Start];
        return Turn.Gain(request, between, message, silence, habits) - JunkCost(previous.End, next.Start);
    }

    /// <summary>Noise costs 8 bits a byte, which is the baseline of all gains; a stray byte costs 2.</summary>
    private float JunkCost(int from, int to)
    {
        int length = to - from;
        return length == 0 ? 0 : _junkCost + (Stray.AreAll(window.Bytes[from..to]) ? -6 * Math.Min(length, 2) : MathF.Log2(length));
    }

    private bool HasGap(int start, int end)
    {
        for (int at = start + window[start].Behind + 1; at < end; at += window[at].Behind + 1)
        {
            if (timing.GapEvidence(at) >= Timing.Convincing + 2)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Takes out frames that are only the payload of a damaged frame around them.</summary>
    private void DropPayloads(List<Candidate> path)
    {
        for (int i = 0; i < path.Count; i++)
        {
            int junk = i > 0 ? path[i - 1].End : 0;
            int lastStart = Math.Min(junk + Stray.Leading(window.Bytes[junk..path[i].Start]), path[i].Start - 3);
            for (int start = junk; start <= lastStart; start++)
            {
                int enclosed = Math.Max(Enclosed(path, i, start, Role.Request), Enclosed(path, i, start, Role.Response));
                if (enclosed > 0)
                {
                    path.RemoveRange(i--, enclosed);
                    break;
                }
            }
        }
    }

    /// <summary>How many frames of the path, from <paramref name="index"/>, lie inside a damaged frame at <paramref name="start"/>.</summary>
    private int Enclosed(List<Candidate> path, int index, int start, Role role)
    {
        int end = start + FrameSearch.RuleLength(window.Bytes[start..], role);
        int after = index;
        while (after < path.Count && path[after].End <= end - Crc.Length)
        {
            after++;
        }

        int next = after < path.Count ? path[after].Start : window.Count;
        if (after == index || end > next || end - start > Limits.MaxFrame || HasGap(start, end))
        {
            return 0;
        }

        // Either the clock shows one unbroken burst, or one flipped bit explains the whole.
        bool unbroken = timing.GapEvidence(path[index].Start) <= -3 && timing.GapEvidence(path[after - 1].End) <= -3
            && (end == window.Count || timing.GapEvidence(end) >= Timing.Convincing);
        bool oneBit = after - index <= 2 && Stray.AreAll(window.Bytes[end..next])
            && Crc.TryLocateError(window.Bytes[start..end], 1, out int offset, out _)
            && (start + offset < path[index].Start || start + offset >= path[after - 1].End);
        return unbroken || oneBit ? after - index : 0;
    }
}

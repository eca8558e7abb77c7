using Sniffer.Protocol;

namespace Sniffer.Framing;

/// <summary>How well one frame follows another, in bits: masters and slaves take turns.</summary>
internal static class Turn
{
    private const float Fits = 14;

    /// <summary>A reply within this time is prompt, whatever is known of the unit.</summary>
    private const long Prompt = 50 * Nanos.Millisecond;

    /// <summary>Few masters give up on a reply sooner than this.</summary>
    private const long ShortestTimeout = 25 * Nanos.Millisecond;

    /// <summary>Few devices take longer than this, and few masters wait less.</summary>
    private const long UsualTimeout = 250 * Nanos.Millisecond;

    /// <param name="request">The request before, if it still awaits a reply; else empty.</param>
    /// <param name="between">The bytes between the two.</param>
    /// <param name="next">The frame that follows.</param>
    /// <param name="since">The time since the request, and since the bytes between, if the source is timed.</param>
    /// <param name="habits">What the bus usually does.</param>
    public static float Gain(
        ReadOnlySpan<byte> request,
        ReadOnlySpan<byte> between,
        in Message next,
        (long? Request, long? Junk) since,
        Habits habits
    )
    {
        if (habits.HearsOnlyReplies && request.IsEmpty)
        {
            return next.Role == Role.Request ? -Fits : 0;
        }

        long? silence = since.Request;
        bool clear = Stray.AreAll(between);
        bool isOpen = !request.IsEmpty && (clear || !Resembles(between, request));
        if (next.Role == Role.Request)
        {
            // Where request and reply are alike, a damaged reply has to count as one, or the roles would slip by a
            // frame.
            if (!isOpen && Function.Of(request) is { IsEchoed: true })
            {
                return Fits;
            }

            if (
                isOpen
                && IsReplyWithoutZero(next, request)
                && (silence < ShortestTimeout || Legality.Of(next) != Violation.None)
            )
            {
                return -60;
            }

            bool unawaited = isOpen && clear && new Message(request, Role.Request).ExpectsReply;
            return !unawaited ? 0
                : silence < ShortestTimeout ? -6
                : -1;
        }

        // Its request may be the damaged bytes before it. Or it is itself a request that has lost its last byte.
        float orphan =
            habits.KnowsWithZero(next.Bytes) ? -60
            : next.Function is { IsEchoed: true }
                ? !clear && IsEchoOfJunk(request, between, next, since.Junk, habits) ? Fits + 2
                    : -10
            : !clear
            && Resembles(between, next.Bytes)
            && (request.IsEmpty || isOpen)
            && IsPrompt(since.Junk, habits.Latency((byte)next.Unit))
                ? 1
            : clear && habits.Frames > 32 && (next.Function is not null || between.IsEmpty) ? -10
            : -4;
        if (!isOpen)
        {
            return orphan;
        }

        Mismatch mismatch = Reply.Compare(new Message(request, Role.Request), next);
        if (habits.Answers((byte)next.Unit, request[0]))
        {
            mismatch &= ~Mismatch.Unit;
        }

        bool couldAsk = next.Function is null ? !next.IsException : new Message(next.Bytes, Role.Request).IsWellFormed;
        return mismatch switch
        {
            // It is also the request again and a stray zero. From a unit that does reply, that is the rarer thing.
            Mismatch.None when IsRequestAndZero(next, request) && habits.HasReplied(request[0]) => Fits
                + 6
                - (2 * Lateness(silence, habits.Latency(request[0]))),
            Mismatch.None when couldAsk && IsRetry(silence, request[0], habits) => -4,
            Mismatch.None => couldAsk ? Fits - Lateness(silence, habits.Latency(request[0])) : Fits,
            _ when between.Length >= Habits.PollLength - 1 => orphan,
            // After a broadcast, a master pauses for the devices to act on it.
            Mismatch.Broadcast when next.Unit != Limits.Broadcast && IsPrompt(silence, 0) => 4,
            Mismatch.Unit or Mismatch.Length or Mismatch.Broadcast when !couldAsk => 4,

            // A wrong echo is as prompt as the unit's other replies. A new write has its own echo to speak for it.
            Mismatch.Echo when silence is not null && habits.HasReplied(request[0]) && IsPrompt(silence, 0) => 0,

            // It could as well be the next request, unless the master would have had no time to give up.
            _ => mismatch is Mismatch.Unit or Mismatch.Echo && silence < ShortestTimeout && next.Function is not null
                ? -3
                : -8,
        };
    }

    public static bool IsPrompt(long? silence, long usualLatency) => !(silence > Math.Max(Prompt, 2 * usualLatency));

    /// <summary>A copy of a write to a unit that answers nothing else, unless the clock shows it prompt.</summary>
    private static bool IsRetry(long? silence, byte unit, Habits habits) =>
        habits.IsSilent(unit) && (silence is null || !IsPrompt(silence, habits.Latency(unit)));

    /// <summary>A reply whose CRC ends in a zero checks without it, and may then be as long as a request.</summary>
    private static bool IsReplyWithoutZero(in Message next, ReadOnlySpan<byte> request) =>
        next.Bytes.StartsWith(request[..Shape.HeaderLength])
        && !next.Bytes.SequenceEqual(request)
        && next.Function is { Reads: true }
        && Reply.LengthFor(new Message(request, Role.Request)) == next.Bytes.Length + 1
        && next.Payload is [var count, .. var data]
        && count == data.Length + 1;

    private static bool IsRequestAndZero(in Message reply, ReadOnlySpan<byte> request) =>
        reply.Bytes.Length == request.Length + 1
        && reply.Bytes.StartsWith(request)
        && reply.Bytes[^1] == (byte)Crc.Of(request);

    /// <summary>
    /// A frame that could be the reply or the master's next try is the less a reply the later it comes.
    /// </summary>
    private static float Lateness(long? silence, long usualLatency)
    {
        if (IsPrompt(silence, usualLatency))
        {
            return 0;
        }

        long overdue = usualLatency == 0 ? UsualTimeout : Math.Max(Prompt * 3 / 2, 4 * usualLatency);
        return silence > overdue ? Fits + 3 : Fits - 4;
    }

    /// <summary>
    /// One damaged copy of an open request is its reply. Only one after that is a request of its own.
    /// </summary>
    private static bool IsEchoOfJunk(
        ReadOnlySpan<byte> request,
        ReadOnlySpan<byte> junk,
        in Message next,
        long? pause,
        Habits habits
    )
    {
        bool isOneReply =
            !request.IsEmpty
            && Resembles(junk, request)
            && junk.Length - Stray.Leading(junk)
                <= Reply.LengthFor(new Message(request, Role.Request)) + Crc.Length + 1;
        return !isOneReply
            && IsPrompt(pause, habits.Latency((byte)next.Unit))
            && (EndsWithCopy(junk, next.Bytes) || (pause is not null && junk is [var only] && only == next.Unit));
    }

    /// <summary>
    /// The bytes end like this message after some damage: with its first bytes, or with most of them.
    /// </summary>
    private static bool EndsWithCopy(ReadOnlySpan<byte> junk, ReadOnlySpan<byte> message)
    {
        for (int at = Math.Max(0, junk.Length - message.Length - Crc.Length - Stray.MostInARow); at < junk.Length; at++)
        {
            ReadOnlySpan<byte> rest = junk[at..];
            int same = rest.CommonPrefixLength(message);
            bool isCut = same >= 2 && Stray.AreAll(rest[same..]);
            if (
                isCut
                || same == message.Length
                || (
                    same < rest.Length
                    && rest.Length > message.Length
                    && (
                        rest[(same + 1)..].StartsWith(message[(same + 1)..])
                        || rest[same..].StartsWith(message[(same + 1)..])
                    )
                )
            )
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The bytes start like a damaged frame of this unit and function.</summary>
    private static bool Resembles(ReadOnlySpan<byte> junk, ReadOnlySpan<byte> message)
    {
        for (int at = 0; at < junk.Length && at <= Stray.Leading(junk); at++)
        {
            if (junk[at] == message[0] || junk[at..Math.Min(junk.Length, at + 2)].Contains(message[1]))
            {
                return true;
            }
        }

        return false;
    }
}

using System.Runtime.InteropServices;
using Sniffer.Framing;
using Sniffer.Maps;
using Sniffer.Protocol;
using Sniffer.Sources;

namespace Sniffer.Formats;

/// <summary>One JSON object for each record. This is the hot path, so it writes UTF-8 directly.</summary>
internal sealed class JsonLines(Output output, Context context) : RecordWriter(output, context)
{
    private readonly Diagnosis.Ledger<(MappedUnit, AddressRange), Repeat> _repeats = new(limit: 1024);

    /// <summary>Everything that is fixed about a point, up to its value.</summary>
    public static byte[] Describe(Point point)
    {
        var json = new ByteBuffer();
        (string Key, string Text)[] names =
        [
            ("group", point.Group),
            ("name", point.Name),
            ("label", point.Label),
            ("alias", point.Alias),
            ("table", point.Table.Name()),
        ];
        foreach ((string key, string text) in names.Where(name => name.Text.Length > 0))
        {
            json.PutJson(key).Put(':').PutJson(text).Put(',');
        }

        json.Put("\"address\":"u8).PutNumber(point.Address);
        _ = point.RegisterMask == 0 ? json : json.Put($",\"mask\":{point.RegisterMask}");
        _ = point.Unit.Length == 0 ? json : json.Put(",\"unit\":"u8).PutJson(point.Unit);
        _ = point.Has(Tags.Ack) ? json.Put(",\"ack\":true"u8) : json;
        return json.Written.ToArray();
    }

    /// <summary>The fields of a value, without braces.</summary>
    public static void PutValue(ByteBuffer line, in Value value)
    {
        line.Put(value.Point.EncodedJson ??= Describe(value.Point)).Put(",\"value\":"u8);
        _ =
            value.State != ValueState.Whole ? line.Put("null"u8)
            : value.IsBit ? line.Put(value.Raw != 0 ? "true"u8 : "false"u8)
            : value.Characters is { } characters ? line.PutJson(characters)
            : line.PutNumber(value);
        if (value.Text is { } text)
        {
            line.Put(",\"text\":"u8).PutJson(text);
        }

        if (value.Property is { } property)
        {
            line.Put(",\"property\":"u8).PutNumber(property);
        }

        if (value.IsAssumed)
        {
            line.Put(",\"assumed\":true"u8);
        }
    }

    protected override void Write(Frame frame, ByteBuffer line)
    {
        ref FrameFacts facts = ref frame.Facts;
        line.Put("{\"n\":"u8).PutNumber(facts.Number);
        if (Source.IsTimed)
        {
            line.Put(",\"t\":"u8).PutSeconds(facts.Start - Origin.Time);
        }

        if (Source.HasDates)
        {
            line.Put(",\"time\":\""u8).PutTime(facts.Start, Source.Clock).Put('"');
        }

        PutHeader(line, facts);
        Content content = frame.IsOk ? PutContent(line, frame) : default;
        PutPairing(line, facts);
        line.Put(",\"hex\":\""u8).PutHex(frame.Bytes).Put('"');
        if (!frame.IsOk || facts.Errors != LineError.None)
        {
            PutDamage(line, frame);
        }

        if (content.Range is { } range && Maps.Of(frame) is { } unit)
        {
            PutValues(line, frame, content, (unit, range));
        }

        line.Put("}\n"u8);
    }

    private static void PutIfAny(ByteBuffer line, ReadOnlySpan<byte> key, long number)
    {
        if (number != 0)
        {
            line.Put(key).PutNumber(number);
        }
    }

    private static void PutHeader(ByteBuffer line, in FrameFacts facts)
    {
        line.Put(
            facts.Status switch
            {
                FrameStatus.Ok => ",\"status\":\"ok\""u8,
                FrameStatus.BadCrc => ",\"status\":\"bad-crc\""u8,
                FrameStatus.Truncated => ",\"status\":\"truncated\""u8,
                _ => ",\"status\":\"noise\""u8,
            }
        );
        line.Put(
            facts.Role switch
            {
                Role.Request => ",\"role\":\"request\""u8,
                Role.Response => ",\"role\":\"response\""u8,
                _ => ",\"role\":\"unknown\""u8,
            }
        );
        if (facts.Unit is { } unit)
        {
            line.Put(",\"unit\":"u8).PutNumber(unit);
        }

        if (facts.Function is { } function)
        {
            line.Put(",\"function\":"u8).PutNumber(function);
        }

        if (facts.Mode != Mode.Rtu)
        {
            line.Put(facts.Mode == Mode.Ascii ? ",\"mode\":\"ascii\""u8 : ",\"mode\":\"mbap\""u8);
        }

        if (facts.Server is { } server)
        {
            line.Put(",\"server\":"u8).PutJson(server);
        }
    }

    private static Content PutContent(ByteBuffer line, Frame frame)
    {
        Message message = frame.Message;
        if (message.Exception is { } code)
        {
            line.Put(",\"exception\":"u8).PutNumber(code);
        }

        if ((message.Range ?? frame.Facts.Asked) is { } range)
        {
            line.Put(",\"address\":"u8).PutNumber(range.Address).Put(",\"count\":"u8).PutNumber(range.Count);
        }

        var content = Content.Of(message, frame.Facts.Asked);
        if (content.HasBits || content.HasRegisters)
        {
            line.Put(content.HasBits ? ",\"bits\":["u8 : ",\"registers\":["u8).PutList(content, ',').Put(']');
        }

        if (message.Function is { Code: 7 or 8 or 11 or 12 or > 16 })
        {
            PutFields(line, frame);
        }

        return content;
    }

    /// <summary>For the functions whose content is more than addresses and data.</summary>
    private static void PutFields(ByteBuffer line, Frame frame)
    {
        List<Field> fields = Summary.OwnFields(frame);
        for (int i = 0; i < fields.Count; i++)
        {
            (int offset, int length) = frame.Locate(fields[i].Offset, fields[i].Length);
            line.Put(i == 0 ? ",\"fields\":[{\"name\":"u8 : ",{\"name\":"u8)
                .PutJson(fields[i].Name)
                .Put(",\"text\":"u8)
                .PutJson(fields[i].Text)
                .Put(",\"offset\":"u8)
                .PutNumber(offset)
                .Put(",\"length\":"u8)
                .PutNumber(length)
                .Put(i == fields.Count - 1 ? "}]"u8 : "}"u8);
        }
    }

    private static void PutDamage(ByteBuffer line, Frame frame)
    {
        if (frame.Facts.Hint.Describe(frame.Bytes) is { } hint)
        {
            line.Put(",\"hint\":"u8).PutJson(hint);
        }

        ReadOnlySpan<LineError> errors = frame.ByteErrors;
        for (int i = 0, listed = 0; i < errors.Length; i++)
        {
            if (errors[i] != LineError.None)
            {
                line.Put(listed++ == 0 ? ",\"line_errors\":[{\"offset\":"u8 : ",{\"offset\":"u8)
                    .PutNumber(i)
                    .Put(",\"error\":"u8)
                    .PutJson(Summary.Describe(errors[i]))
                    .Put('}');
            }
        }

        line.Put(errors.IsEmpty ? [] : "]"u8);
    }

    private void PutPairing(ByteBuffer line, in FrameFacts facts)
    {
        PutIfAny(line, ",\"request\":"u8, facts.Request);
        if (facts.Latency is { } latency)
        {
            line.Put(",\"latency_ms\":"u8)
                .PutMilliseconds(latency)
                .Put(",\"resolution_ms\":"u8)
                .PutMilliseconds(facts.Resolution);
        }

        PutIfAny(line, ",\"retry_of\":"u8, facts.RetryOf);
        PutIfAny(line, ",\"echo_of\":"u8, facts.EchoOf);
        PutIfAny(line, ",\"unanswered\":"u8, facts.Unanswered);
        if (facts.IsLate || facts.IsDuplicate)
        {
            line.Put(facts.IsLate ? ",\"late\":true"u8 : ",\"duplicate\":true"u8);
        }

        if (facts.Mismatch != Mismatch.None)
        {
            line.Put(",\"mismatch\":"u8).PutJson(facts.Mismatch.ToString().ToLowerInvariant());
        }

        if (Source.Channels > 1 && facts.Server is null)
        {
            line.Put(",\"channel\":"u8).PutNumber(facts.Channel);
        }
    }

    /// <summary>Most polls get the same data as last time, and then the same text.</summary>
    private void PutValues(ByteBuffer line, Frame frame, in Content content, (MappedUnit Unit, AddressRange Range) poll)
    {
        bool mayRepeat =
            poll.Unit.Map.Rules.Layouts is null
            && frame.Facts is { Mismatch: Mismatch.None, Unit: not Limits.Broadcast };
        Repeat? last = mayRepeat ? _repeats[poll] : null;
        if (last is not null && !_repeats.HasOverflowed && content.Data.SequenceEqual(last.Data.Written))
        {
            line.Put(last.Text.Written);
            return;
        }

        int start = line.Length;
        Maps.Read(frame, content, Values);
        PutValues(line, poll.Unit);
        last?.Keep(content.Data, line.Written[start..]);
    }

    private void PutValues(ByteBuffer line, MappedUnit unit)
    {
        if (unit.Origin != MapOrigin.Given && Values.Count > 0)
        {
            line.Put(",\"map\":"u8).PutJson(unit.Map.Name).Put(",\"map_inferred\":true"u8);
        }

        int whole = 0,
            partial = 0;
        foreach (ref readonly Value value in CollectionsMarshal.AsSpan(Values))
        {
            if (value.State != ValueState.Partial)
            {
                PutValue(line.Put(whole++ == 0 ? ",\"values\":[{"u8 : "},{"u8), value);
            }
        }

        line.Put(whole > 0 ? "}]"u8 : []);
        for (int i = 0; whole + partial < Values.Count; i++)
        {
            if (Values[i] is { State: ValueState.Partial, Point: var point })
            {
                line.Put(partial++ == 0 ? ",\"partial\":[{"u8 : "},{"u8).Put(point.EncodedJson ??= Describe(point));
            }
        }

        line.Put(partial > 0 ? "}]"u8 : []);
    }

    private sealed class Repeat
    {
        private const int LongestText = 16 << 10;

        public ByteBuffer Data { get; } = new(32);

        public ByteBuffer Text { get; } = new();

        public void Keep(ReadOnlySpan<byte> data, ReadOnlySpan<byte> text)
        {
            Data.Length = Text.Length = 0;
            if (text.Length <= LongestText)
            {
                Data.Put(data);
                Text.Put(text);
            }
        }
    }
}

using System.Runtime.InteropServices;
using Sniffer.Framing;
using Sniffer.Maps;
using Sniffer.Protocol;

namespace Sniffer.Formats;

/// <summary>A frame's named values as JSON.</summary>
internal sealed class JsonValues(UnitMaps maps)
{
    private readonly List<Value> _values = [];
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
        if (point.RegisterMask != 0)
        {
            json.Put($",\"mask\":{point.RegisterMask}");
        }

        if (point.Unit.Length > 0)
        {
            json.Put(",\"unit\":"u8).PutJson(point.Unit);
        }

        if (point.Has(Tags.Ack))
        {
            json.Put(",\"ack\":true"u8);
        }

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

    /// <summary>Most polls get the same data as last time, and then the same text.</summary>
    public void Put(ByteBuffer line, Frame frame, in Content content, (MappedUnit Unit, AddressRange Range) poll)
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
        maps.Read(frame, content, _values);
        PutValues(line, poll.Unit);
        last?.Keep(content.Data, line.Written[start..]);
    }

    private void PutValues(ByteBuffer line, MappedUnit unit)
    {
        if (unit.Origin != MapOrigin.Given && _values.Count > 0)
        {
            line.Put(",\"map\":"u8).PutJson(unit.Map.Name).Put(",\"map_inferred\":true"u8);
        }

        int whole = 0,
            partial = 0;
        foreach (ref readonly Value value in CollectionsMarshal.AsSpan(_values))
        {
            if (value.State != ValueState.Partial)
            {
                PutValue(line.Put(whole++ == 0 ? ",\"values\":[{"u8 : "},{"u8), value);
            }
        }

        line.Put(whole > 0 ? "}]"u8 : []);
        for (int i = 0; whole + partial < _values.Count; i++)
        {
            if (_values[i] is { State: ValueState.Partial, Point: var point })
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

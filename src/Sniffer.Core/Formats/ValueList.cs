using Sniffer.Maps;
using Sniffer.Pairing;

namespace Sniffer.Formats;

/// <summary>The last value of each point.</summary>
internal sealed class Changes
{
    /// <summary>Beyond this, every value of a further point counts as new.</summary>
    private const int MostPoints = 200_000;

    private readonly Dictionary<(UnitKey, Point), (ValueState, ulong, string?)> _last = [];

    /// <summary>Takes a value, and says whether it differs from the one before. Null if it is the first.</summary>
    public bool? Note(UnitKey unit, in Value value)
    {
        (ValueState, ulong, string?) now = (value.State, value.Raw, value.Characters);
        bool known = _last.TryGetValue((unit, value.Point), out (ValueState, ulong, string?) before);
        if (known ? before != now : _last.Count < MostPoints)
        {
            _last[(unit, value.Point)] = now;
        }

        return known ? before != now : null;
    }
}

/// <summary>A frame's values as people read them.</summary>
internal static class ValueList
{
    /// <summary>Every value, with its group.</summary>
    public static string All(List<Value> values) =>
        string.Join("; ", values.Select(value => $"{value.Point.FullTitle} = {value.Describe()}"));

    /// <summary>What is worth reading, on one line.</summary>
    public static string Brief(List<Value> values, bool withGroups = true) =>
        string.Join(", ", Items(values, null, withGroups));

    /// <summary>Numbers, set bits and bits that changed. A group is named where it begins.</summary>
    /// <param name="values">The values of one frame.</param>
    /// <param name="hasChanged">Asked about every bit; null if there is no history.</param>
    /// <param name="withGroups">False where room is short.</param>
    public static List<string> Items(List<Value> values, Func<Value, bool>? hasChanged, bool withGroups = true)
    {
        List<string> items = [];
        string group = "";
        bool onlyDetails = values.All(value => value.Point.Has(Tags.Detail) || value.State == ValueState.Partial);
        foreach (Value value in values)
        {
            bool isFlag = value is { IsBit: true, State: ValueState.Whole };
            bool changed = isFlag && hasChanged?.Invoke(value) == true;
            if (
                (value.Point.Has(Tags.Detail) && !onlyDetails)
                || (isFlag && value.Raw == 0 && !changed && values.Count > 1)
            )
            {
                continue;
            }

            string heading =
                withGroups
                && value.Point.Group != group
                && value.Point.Group.Length > 0
                && value.Point.Group != value.Point.Title
                    ? $"{value.Point.Group}: "
                    : "";
            group = value.Point.Group;
            string flags =
                (changed ? " (changed)" : "") + (isFlag && value.Raw != 0 && value.Point.Has(Tags.Ack) ? " (ack)" : "");
            items.Add(Wording.Printable($"{heading}{value.Point.Title} = {value.Describe()}{flags}"));
        }

        return items.Count == 0 && values.Count > 0 ? ["no bit set"]
            : values.Any(value => value.IsAssumed) ? [.. items, "(layout assumed)"]
            : items;
    }
}

namespace Sniffer.Viewer.Screens;

/// <summary>What a piece of text means. The view decides what that looks like.</summary>
[Flags]
internal enum Tone
{
    Plain = 0,
    Bad = 1,
    Warning = 2,
    Write = 3,
    Good = 4,
    Colours = 7,
    Faint = 8,
    Strong = 16,
    Selected = 32,
    Underlined = 64,
}

/// <summary>One row of the screen. All text passes through here, and is made safe for a terminal on the way.</summary>
internal sealed class Line
{
    private readonly List<(string Text, Tone Tone)> _parts = [];

    public Line(string text = "", Tone tone = Tone.Plain) => Add(text, tone);

    public IReadOnlyList<(string Text, Tone Tone)> Parts => _parts;

    public int Length => _parts.Sum(part => part.Text.Length);

    /// <summary>Cut with an ellipsis, or padded, to exactly this width.</summary>
    public static string Fit(string text, int width) =>
        Wording.Printable(text) is var safe && safe.Length > width
            ? Cut(safe, width - 1) + (width > 0 ? "…" : "")
            : safe.PadRight(width);

    public static Line Rule(string title, int width, Tone tone = Tone.Faint) =>
        new Line("── ", Tone.Faint)
            .Add(title, tone)
            .Add(" " + new string('─', width), Tone.Faint)
            .Clip(width, ellipsis: false);

    public Line Add(string text, Tone tone = Tone.Plain)
    {
        if (text.Length > 0)
        {
            _parts.Add((Wording.Printable(text), tone));
        }

        return this;
    }

    public Line Add(Line other)
    {
        _parts.AddRange(other._parts);
        return this;
    }

    /// <summary>A copy of exactly this width.</summary>
    public Line Clip(int width, bool ellipsis = true)
    {
        var clipped = new Line();
        int left = Math.Max(0, width);
        bool isCut = ellipsis && Length > width;
        foreach ((string text, Tone tone) in _parts.TakeWhile(_ => left > 0))
        {
            string part =
                text.Length < left ? text
                : isCut ? Cut(text, left - 1) + "…"
                : Cut(text, left);
            clipped._parts.Add((part, tone));
            left -= part.Length;
        }

        return clipped.Add(new string(' ', left));
    }

    /// <summary>A copy as one bar of this width, in a tone of its own.</summary>
    public Line AsBar(int width, Tone tone) => new(Clip(width).ToString(), tone);

    public override string ToString() => string.Concat(_parts.Select(part => part.Text));

    private static string Cut(string text, int length) =>
        length <= 0 ? ""
        : char.IsHighSurrogate(text[length - 1]) ? text[..(length - 1)] + " "
        : text[..length];
}

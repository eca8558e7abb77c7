using Sniffer.Framing;

namespace Sniffer.Pairing;

/// <summary>A device: its unit number, and on a network the server that it is behind.</summary>
internal readonly record struct UnitKey(int Unit, string? Server = null) : IComparable<UnitKey>
{
    /// <summary>
    /// Tables keyed by device stop growing here, so that a scan of a whole network cannot fill the memory.
    /// </summary>
    public const int MostKept = 4096;

    public static UnitKey Of(Frame frame) => new(frame.Facts.Unit ?? 0, frame.Server);

    public int CompareTo(UnitKey other) =>
        string.CompareOrdinal(Server, other.Server) is not 0 and int order ? order : Unit - other.Unit;

    public override int GetHashCode() => Unit ^ (Server?.GetHashCode(StringComparison.Ordinal) ?? 0);

    public override string ToString() => Server is null ? $"{Unit}" : $"{Unit} at {Server}";
}

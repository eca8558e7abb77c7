using System.Globalization;
using System.Text.RegularExpressions;

namespace Sniffer.Sources.Logs;

/// <summary>
/// A line of xxd, hexdump -C, od or Wireshark: an offset, up to 32 bytes, and those bytes again as text.
/// </summary>
internal static partial class HexDump
{
    /// <summary>
    /// Null unless the text column or a full row shows it to be one. A counter may look like an offset.
    /// </summary>
    public static (long Offset, byte[] Bytes)? Parse(string line)
    {
        Match match = Row().Match(line);
        if (!match.Success)
        {
            return null;
        }

        long offset = long.Parse(
            match.Groups["offset"].ValueSpan,
            NumberStyles.HexNumber,
            CultureInfo.InvariantCulture
        );
        CaptureCollection groups = match.Groups["b"].Captures;
        byte[] bytes = Convert.FromHexString(string.Concat(groups.Select(group => group.Value)));

        // The text column may itself read as hex, so the bytes end where the rest of the line spells them.
        for (int count = groups.Count, length = bytes.Length; count > 0; length -= groups[--count].Length / 2)
        {
            string rest = line[(groups[count - 1].Index + groups[count - 1].Length)..].Replace(" ", "");
            string text = string.Concat(
                bytes[..length]
                    .Where(value => value != ' ')
                    .Select(value => value is > 32 and < 127 ? (char)value : '.')
            );
            if (rest == text || rest == $"|{text}|" || rest == $">{text}<")
            {
                return (offset, bytes[..length]);
            }
        }

        return
            match.Length == line.Length && offset % 16 == 0 && bytes.Length <= 16 && match.Groups["offset"].Length >= 6
            ? (offset, bytes)
            : null;
    }

    [GeneratedRegex(
        @"^\s*(?:0x)?(?<offset>[0-9A-Fa-f]{4,8}):?(?: {1,3}(?<b>(?:[0-9A-Fa-f]{2}){1,4})(?!\S)){1,32}",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex Row();
}

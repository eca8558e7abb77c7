using System.Runtime.InteropServices;
using System.Text;
using Sniffer.Framing;
using Sniffer.Protocol;
using Sniffer.Sources;

namespace Sniffer.Formats.Pcapng;

/// <summary>
/// What a packet alone does not keep of a record: how its bytes arrived. Numbers are of variable length.
/// <code>
/// record: | 1 | flags | channel | offset | pieces | each: length, continues, direction; time since the one before |
///         | line errors, one a byte | server | the bytes as received |      each counted, and only if flagged
/// mark:   | 2 | kind | channel | line settings as text, counted |
/// </code>
/// </summary>
internal ref struct RecordOption
{
    private const byte OfRecord = 1,
        OfMark = 2;
    private const byte Mbap = 1,
        WithErrors = 2,
        WithServer = 4,
        WithBytes = 8;

    public bool IsMbap;
    public int Channel;

    /// <summary>Bytes that the channel had delivered before this record.</summary>
    public long Offset;

    public ReadOnlySpan<LineError> Errors;
    public ReadOnlySpan<byte> Server;
    public ReadOnlySpan<byte> Bytes;

    /// <param name="output">Takes the option's value.</param>
    /// <param name="frame">The record.</param>
    /// <param name="time">The packet's time, from which the first arrival counts.</param>
    /// <param name="withBytes">The packet holds the record in another form.</param>
    public static void Write(ByteBuffer output, Frame frame, long time, bool withBytes)
    {
        ref FrameFacts facts = ref frame.Facts;
        int flags =
            (facts.Mode == Mode.Mbap ? Mbap : 0)
            | (facts.Errors != LineError.None ? WithErrors : 0)
            | (frame.Server is not null ? WithServer : 0)
            | (withBytes ? WithBytes : 0);
        output.Put(OfRecord).Put((byte)flags).PutVariable((ulong)facts.Channel).PutVariable((ulong)facts.Offset);
        output.PutVariable((ulong)frame.Reads.Length);
        foreach (ReadPiece piece in frame.Reads)
        {
            output.PutVariable((ulong)((piece.Length << 3) | (piece.Continues ? 4 : 0) | (int)piece.Direction));
            output.PutSigned(piece.Arrival - time);
            time = piece.Arrival;
        }

        if (facts.Errors != LineError.None)
        {
            output.PutCounted(MemoryMarshal.AsBytes(frame.ByteErrors));
        }

        if (frame.Server is not null)
        {
            output.PutCounted(Encoding.UTF8.GetBytes(frame.Server));
        }

        if (withBytes)
        {
            output.PutCounted(frame.Bytes);
        }
    }

    public static void Write(ByteBuffer output, Mark mark) =>
        output
            .Put(OfMark)
            .Put((byte)mark.Kind)
            .PutVariable((ulong)mark.Channel)
            .PutCounted(Encoding.ASCII.GetBytes($"{mark.Settings}"));

    /// <summary>False if the option is damaged, or does not describe these bytes.</summary>
    public static bool TryRead(
        ReadOnlySpan<byte> value,
        ReadOnlySpan<byte> packet,
        long time,
        List<ReadPiece> pieces,
        out RecordOption record
    )
    {
        var reader = new ByteReader(value);
        bool sound = reader.Byte() == OfRecord;
        byte flags = reader.Byte();
        record.IsMbap = (flags & Mbap) != 0;
        record.Channel = reader.Count(int.MaxValue);
        record.Offset = (long)reader.Variable();
        pieces.Clear();
        int total = 0;
        for (int left = reader.Count(Window.Capacity); left > 0; left--)
        {
            int head = reader.Count(Window.Capacity << 4);
            time += reader.Signed();
            pieces.Add(new ReadPiece(head >> 3, time, (head & 4) != 0, (Role)(head & 3)));
            total += head >> 3;
            sound &= (head & 3) != 3 && time is >= -Nanos.Latest and <= Nanos.Latest;
        }

        record.Errors = (flags & WithErrors) != 0 ? MemoryMarshal.Cast<byte, LineError>(reader.Counted()) : [];
        record.Server = (flags & WithServer) != 0 ? reader.Counted() : [];
        record.Bytes = (flags & WithBytes) != 0 ? reader.Counted() : packet;
        return sound
            && !reader.HasFailed
            && total == record.Bytes.Length
            && total <= Window.Capacity
            && (record.Errors.IsEmpty || record.Errors.Length == total);
    }

    /// <summary>Null if it is no mark, or one of a kind that this version does not know.</summary>
    public static Mark? ReadMark(ReadOnlySpan<byte> value, long time, string text)
    {
        var reader = new ByteReader(value);
        bool isMark = reader.Byte() == OfMark;
        var mark = new Mark((MarkKind)reader.Byte(), time, text)
        {
            Channel = reader.Count(int.MaxValue),
            Settings = LineSettings.Parse(Encoding.ASCII.GetString(reader.Counted())),
        };
        return isMark && !reader.HasFailed && Enum.IsDefined(mark.Kind) ? mark : null;
    }
}

using Sniffer.Formats.Pcapng;
using Sniffer.Protocol;
using Sniffer.Sources.Files;

namespace Sniffer.Sources.Packets;

/// <summary>A pcap or pcapng file, or several as one capture. Its packets are framed again, whoever cut them.</summary>
internal sealed class PacketSource : FileSource
{
    private const int FirstUserLink = 147,
        LastUserLink = 162,
        RtacLink = 250;

    private readonly string[] _morePaths;
    private readonly SortedSet<int> _unknownLinks = [];
    private readonly HashSet<string> _marksSincePacket = [];
    private PacketReader _reader;
    private Replay _replay = null!;
    private NetworkDecoder _network = null!;
    private HeldPacket? _first;
    private int _filesDone;
    private long _time,
        _packets,
        _serialPackets,
        _shortened;

    public PacketSource(Input input, string[] morePaths, SourceOptions options)
        : base(input, options)
    {
        (_morePaths, _reader) = (morePaths, PacketReader.Open(input, options.Say));
        if (_reader.TryRead(out Packet first))
        {
            _first = new HeldPacket(
                first.Link,
                first.Time,
                first.Data.ToArray(),
                first.Options.ToArray(),
                first.IsStatistics,
                first.IsShortened
            );
        }

        string files = morePaths.Length > 0 ? $" in {morePaths.Length + 1} files" : "";
        Info = _reader.Links.FirstOrDefault()?.Recorded is { } recorded
            ? recorded with
            {
                Description = recorded.Description + files,
                Settings = options.SettingsOver(recorded.Settings),
                IsLive = input.IsPipe,
            }
            : DescribeForeign(files);
    }

    public override SourceInfo Info { get; }

    public override double? Progress => (_filesDone + Input.Progress) / (_morePaths.Length + 1);

    protected override void Read(IChunkSink sink, CancellationToken stop)
    {
        _replay = new Replay(sink, Info);
        _network = new NetworkDecoder(sink);
        try
        {
            if (_first is { } first)
            {
                Take(
                    new Packet
                    {
                        Link = first.Link,
                        Time = first.Time,
                        Data = first.Data,
                        Options = first.Options,
                        IsStatistics = first.IsStatistics,
                        IsShortened = first.IsShortened,
                    },
                    sink
                );
            }

            for (bool more = _first is not null; !stop.IsCancellationRequested && (more || OpenNext());)
            {
                if (more = _reader.TryRead(out Packet packet))
                {
                    Take(packet, sink);
                }
            }
        }
        finally
        {
            _replay.Flush();
            _network.Flush();
        }

        Conclude(stop.IsCancellationRequested);
    }

    private static string Kind(int link) =>
        link switch
        {
            >= FirstUserLink and <= LastUserLink => $"serial bytes (link type {link})",
            RtacLink => "RTAC serial",
            Blocks.ExportedPdu => "exported PDUs",
            _ => NetworkDecoder.Reads(link) ? "network traffic" : $"link type {link}",
        };

    private SourceInfo DescribeForeign(string files)
    {
        string kinds = string.Concat(_reader.Links.Select(link => $", {Kind(link.Type)}").Distinct());

        // A file that was made from a log counts from 1970 itself.
        const long Year1980 = 315_532_800 * Nanos.Second;
        Clock clock =
            _first is { Time: null } ? Clock.None
            : _first?.Time < Year1980 ? Clock.Relative
            : Clock.Wall;
        return Describe(_reader.Format + kinds + files, clock) with
        {
            Medium = _reader.Links.All(link => NetworkDecoder.Reads(link.Type)) ? Medium.Network : Medium.Relayed,
            Channels = Math.Clamp(_reader.Links.Count(link => !NetworkDecoder.Reads(link.Type)), 1, 2),
        };
    }

    private bool OpenNext()
    {
        while (_filesDone < _morePaths.Length)
        {
            Input.Dispose();
            Input = InputFormats.Unpack(Input.Open(_morePaths[_filesDone++], Options.Stop), Options);
            if (!Input.Sample().IsEmpty)
            {
                _reader = PacketReader.Open(Input, Options.Say);
                return true;
            }
        }

        return false;
    }

    private void Take(in Packet packet, IChunkSink sink)
    {
        _time = packet.Time ?? _time;
        ReadOnlySpan<byte> ours = [];
        Role direction = Role.Unknown;
        string comment = "";
        for (
            ReadOnlySpan<byte> options = packet.Options;
            _reader.TryTakeOption(ref options, out int code, out ReadOnlySpan<byte> value);

        )
        {
            if (code == Blocks.Custom && value.Length > 4 && _reader.Read32(value) == Blocks.Enterprise)
            {
                ours = value[4..];
            }
            else if (code == Blocks.Flags && value.Length == 4)
            {
                direction = (_reader.Read32(value) & 3) switch
                {
                    Blocks.Outbound => Role.Request,
                    Blocks.Inbound => Role.Response,
                    _ => Role.Unknown,
                };
            }
            else if (code == Blocks.Comment)
            {
                comment = PacketReader.Text(value);
                TakeComment(packet.IsStatistics ? "" : comment);
            }
        }

        if (!packet.IsStatistics)
        {
            _packets++;
            _marksSincePacket.Clear();
            TakeData(packet, ours, direction, sink);
        }
        else if (RecordOption.ReadMark(ours, _time, comment) is { } mark)
        {
            _marksSincePacket.Add(_marksSincePacket.Count < 256 ? comment : "");
            _replay.Add(mark);
        }
    }

    private void TakeComment(string comment)
    {
        if (
            comment.Length > 0
            && !_marksSincePacket.Contains(comment)
            && !comment.StartsWith(PcapngWriter.ValuesPrefix, StringComparison.Ordinal)
            && !comment.StartsWith(PcapngWriter.FindingPrefix, StringComparison.Ordinal)
        )
        {
            _replay.Add(new Mark(MarkKind.Note, _time, comment));
        }
    }

    private void TakeData(in Packet packet, ReadOnlySpan<byte> ours, Role direction, IChunkSink sink)
    {
        int link = packet.Link.Type,
            channel = packet.Link.Index;
        if (link == Blocks.ExportedPdu)
        {
            var pdu = ExportedPdu.Read(packet.Data);
            if (!ours.IsEmpty && _replay.TryAdd(ours, pdu.Payload, _time, direction))
            {
                _serialPackets++;
            }
            else if (pdu.IsMbap)
            {
                _network.TakeMessages(pdu.Payload, _time, pdu.Direction, direction);
            }
            else if (pdu.Dissector.StartsWith("mbrtu"u8) || pdu.Dissector.StartsWith("data"u8) || pdu.Dissector.IsEmpty)
            {
                TakeSerial(
                    new Chunk(pdu.Payload, _time) { Channel = channel, Direction = direction },
                    packet.IsShortened,
                    sink
                );
            }
        }
        else if (link is >= FirstUserLink and <= LastUserLink)
        {
            TakeSerial(
                new Chunk(packet.Data, _time) { Channel = channel, Direction = direction },
                packet.IsShortened,
                sink
            );
        }
        else if (link == RtacLink)
        {
            TakeRtac(packet, channel, sink);
        }
        else if (NetworkDecoder.Reads(link))
        {
            _network.Take(link, packet.Data, _time);
        }
        else
        {
            _unknownLinks.Add(link);
        }
    }

    /// <summary><c>| relative time (8) | event | control lines | footer (2) | data |</c></summary>
    private void TakeRtac(in Packet packet, int channel, IChunkSink sink)
    {
        const int Header = 12;
        ReadOnlySpan<byte> data = packet.Data;
        int kind = data.Length >= Header ? data[8] : 0;
        if (kind is 5 or 10)
        {
            sink.OnMark(new Mark(MarkKind.Overrun, _time, "the RTAC lost bytes") { Channel = channel });
        }

        if (data.Length > Header)
        {
            Role direction = kind switch
            {
                1 or 3 => Role.Request,
                2 or 4 => Role.Response,
                _ => Role.Unknown,
            };
            TakeSerial(
                new Chunk(data[Header..], _time) { Channel = channel, Direction = direction },
                packet.IsShortened,
                sink
            );
        }
    }

    private void TakeSerial(in Chunk chunk, bool isShortened, IChunkSink sink)
    {
        _serialPackets++;
        _replay.Flush();

        // editcap -C states a greater length for a packet that lacks nothing but a header.
        if (isShortened && !Crc.Checks(chunk.Bytes))
        {
            _shortened++;
            Mark.AroundShortened(chunk, sink);
        }
        else
        {
            sink.OnChunk(chunk);
        }
    }

    private void Conclude(bool wasStopped)
    {
        string unknown =
            _unknownLinks.Count > 0 ? $" Link type {Wording.List(_unknownLinks, "and")} cannot be read." : "";
        if (_packets > 0 && _serialPackets == 0 && !_network.HasFoundModbus && !wasStopped)
        {
            throw new InputException($"{Info.Name}: no Modbus in its {Wording.Count(_packets, "packet")}.{unknown}");
        }

        if (_shortened > 0)
        {
            Options.Say($"{Info.Name}: warning: a snap length has cut {Wording.Count(_shortened, "packet")} short.");
        }

        if (unknown.Length > 0)
        {
            Options.Say($"{Info.Name}: some packets were skipped.{unknown}");
        }
    }

    private sealed record HeldPacket(
        Link Link,
        long? Time,
        byte[] Data,
        byte[] Options,
        bool IsStatistics,
        bool IsShortened
    );
}

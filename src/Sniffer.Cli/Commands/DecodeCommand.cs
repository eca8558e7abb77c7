using System.CommandLine;
using Sniffer.Filtering;
using Sniffer.Formats;
using Sniffer.Formats.Pcapng;
using Sniffer.Pairing;

namespace Sniffer.Cli.Commands;

internal static class DecodeCommand
{
    private static readonly Option<string?> Format = Options.Choice(
        "--format",
        "The default is text, and csv with --values",
        ["text", "jsonl", "csv"]
    );
    private static readonly Option<bool> Values = new("--values")
    {
        Description = "A time series: one row for each named value",
    };
    private static readonly Option<bool> Changes = new("--changes")
    {
        Description = "As --values, but only first values, changes and writes",
    };
    private static readonly Option<bool> Raw = new("--raw")
    {
        Description = "With --values, rows for the registers that no map names",
    };

    public static Command Create() =>
        Options.Reading(
            "decode",
            "Print frames and named values",
            request => Run(request, null),
            Format,
            Options.Filter,
            Values,
            Changes,
            Raw
        );

    /// <summary>With a recording, as <c>view -w</c> does without a terminal.</summary>
    public static int Run(Request request, Recording? recording)
    {
        using Session session = request.Open(mustEnd: false);
        using Destination? destination = recording?.Open(session);
        Recorder? recorder = destination is null ? null : new Recorder(session.Info, destination, TimeProvider.System);
        if (session.Source.IsLong)
        {
            Shell.WidenPipe();
        }

        Delivery delivery =
            recorder is not null && session.Info.IsLive ? Delivery.Lossy
            : session.Source.IsLong && Environment.ProcessorCount <= Session.Stages ? Delivery.Direct
            : Delivery.Queued;
        using Output output = Shell.OpenLines(session.Stop, delivery);
        RecordWriter writer = WriterFor(request, output, session.Context);
        ITrafficSink printer = request.Filter is { } filter ? new FilterStage(filter, session.Context, writer) : writer;
        var commentary = new Commentary(session)
        {
            SaysMarks = writer is not TextLines,
            ShowsStatus = Shell.GoesToFile,
        };
        commentary.Run(new FanOut(recorder, printer), recorder);
        destination?.Complete();
        output.Complete();
        if (output.DroppedLines > 0)
        {
            Messages.Say(
                $"{Wording.Count(output.DroppedLines, "line")} were not printed, because the output was too "
                    + "slow. The recording is whole."
            );
        }

        if (writer is ValueRows { Rows: 0 } && request.Filter is null)
        {
            Messages.Say("no named values: give a unit a map with --map UNIT=MAP, or add --raw.");
        }

        return Program.Done;
    }

    private static RecordWriter WriterFor(Request request, Output output, Context context)
    {
        LineFormat? format = request.Get(Format) is { } name ? Enum.Parse<LineFormat>(name, ignoreCase: true) : null;
        if (request.Get(Values) || request.Get(Changes) || request.Get(Raw))
        {
            return new ValueRows(output, context, format ?? LineFormat.Csv)
            {
                OnlyChanges = request.Get(Changes),
                WithRaw = request.Get(Raw),
                Wants = request.Filter is { } filter
                    ? (frame, point) => filter.Matches(new Subject(frame, null, context, point))
                    : null,
            };
        }

        return format switch
        {
            LineFormat.Jsonl => new JsonLines(output, context),
            LineFormat.Csv => new CsvLines(output, context),
            _ => new TextLines(output, context, new Ink(Shell.HasColour), Shell.Width),
        };
    }
}

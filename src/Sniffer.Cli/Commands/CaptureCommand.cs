using System.CommandLine;
using Sniffer.Formats.Pcapng;

namespace Sniffer.Cli.Commands;

internal static class CaptureCommand
{
    public static Command Create() =>
        Options.Reading(
            "capture",
            "Record to pcapng, with no screen",
            Run,
            Options.Write,
            Options.Force,
            Recording.RotateSize,
            Recording.RotateTime,
            Recording.Keep
        );

    private static int Run(Request request)
    {
        var recording = new Recording(request);

        // A recording stays small and plain, unless it is for Wireshark to show now or maps were asked for.
        bool withComments = recording.IsStream || request.HasMaps;
        using Session session = request.Open(mustEnd: false, usesMaps: withComments);
        using Destination destination = recording.Open(session);
        var recorder = new Recorder(session.Info, destination, TimeProvider.System)
        {
            Annotate = withComments ? new PacketComments(session.Context).Annotate : null,
        };
        var commentary = new Commentary(session);
        commentary.Run(recorder, recorder);
        destination.Complete();
        Messages.Say($"recorded {commentary.Counts} to {recording.Describe(destination)}");
        return Program.Done;
    }
}

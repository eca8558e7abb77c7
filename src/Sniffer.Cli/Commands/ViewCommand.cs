using System.CommandLine;
using Sniffer.Diagnosis;
using Sniffer.Filtering;
using Sniffer.Formats;
using Sniffer.Formats.Pcapng;
using Sniffer.Formats.Reports;
using Sniffer.Maps;
using Sniffer.Pairing;
using Sniffer.Protocol;
using Sniffer.Sources;
using Sniffer.Sources.Ports;

namespace Sniffer.Cli.Commands;

internal static class ViewCommand
{
    public static Command Create() => Options.Reading("view", "The viewer. Without a terminal it prints as decode does", Run, Options.Write, Options.Filter, Options.Force);

    private static int Run(Request request)
    {
        Recording? recording = request.Get(Options.Write) is null ? null : new Recording(request);
        return DecodeCommand.Run(request, recording);
    }
}

using System.CommandLine;
using Sniffer.Formats;
using Sniffer.Maps;
using Sniffer.Sources.Ports;

namespace Sniffer.Cli.Commands;

internal static class WiresharkCommand
{
    private const string Signature = "Made by sniffer wireshark install";

    private static readonly Option<string?> Folder = Options.Text(
        "--dir",
        "The extcap folder, if not the one that Wireshark names",
        "FOLDER"
    );

    public static Command Create()
    {
        var install = new Command("install", "Put serial ports and the demo into Wireshark's interface list")
        {
            Folder,
            Options.Force,
        };
        var lua = new Command("lua", "Write a Lua dissector that shows the maps' values in Wireshark")
        {
            Options.Maps,
            Options.Site,
            Options.Numbering,
            Options.Output,
            Options.Force,
        };
        install.SetAction(parsed => Install(new Request(parsed)));
        lua.SetAction(parsed => Lua(new Request(parsed)));
        return new Command("wireshark", "Set up live capture, or named values, in Wireshark") { install, lua };
    }

    private static int Lua(Request request)
    {
        request.CheckOutput(request.Get(Options.Output));
        (int Unit, DeviceMap Map)[] units = [.. request.CreateMaps().Given];
        string lua =
            units.Length > 0
                ? Formats.Lua.LuaDissector.Write(units)
                : throw new InputException("name the units' maps with --map UNIT=MAP or --site FILE.");
        Shell.Deliver(lua, request.Get(Options.Output), request.Force);
        return Program.Done;
    }

    private static int Install(Request request)
    {
        // Under "dotnet sniffer.dll" the process is the host, and the program is its argument.
        string host = Environment.ProcessPath!;
        string[] program =
            Path.GetFileNameWithoutExtension(host) == "dotnet"
                ? [host, Path.Combine(AppContext.BaseDirectory, "sniffer.dll")]
                : [host];
        string runtime = Environment.GetEnvironmentVariable("DOTNET_ROOT") is { Length: > 0 } root
            ? $"export DOTNET_ROOT={Quote(root)}\n"
            : "";
        string script = OperatingSystem.IsWindows()
            ? $"@echo off\r\nrem {Signature}\r\n{string.Join(' ', program.Select(part => $"\"{part}\""))} %*\r\n"
            : $"#!/bin/sh\n# {Signature}\n{runtime}exec {string.Join(' ', program.Select(Quote))} \"$@\"\n";
        foreach (string folder in request.Get(Folder) is { } given ? [given] : Folders())
        {
            string path = Path.Combine(folder, OperatingSystem.IsWindows() ? "sniffer.bat" : "sniffer");
            try
            {
                Directory.CreateDirectory(folder);
                bool isOurs =
                    File.Exists(path)
                    && !PortPaths.IsSpecial(path)
                    && File.ReadLines(path).Take(2).Any(line => line.Contains(Signature, StringComparison.Ordinal));
                OutputFile.Write(path, request.Force || isOurs, System.Text.Encoding.UTF8.GetBytes(script));
                if (!OperatingSystem.IsWindows())
                {
                    File.SetUnixFileMode(
                        path,
                        File.GetUnixFileMode(path)
                            | UnixFileMode.UserExecute
                            | UnixFileMode.GroupExecute
                            | UnixFileMode.OtherExecute
                    );
                }
            }
            catch (Exception failure) when (InputException.IsFileFailure(failure))
            {
                throw InputException.ForFile(path, "write", failure);
            }

            Messages.Say($"wrote {path}; delete it to undo this");
        }

        Messages.Say("Restart Wireshark, and look for \"Sniffer\" in its list of interfaces.");
        return Program.Done;
    }

    private static string Quote(string word) => $"'{word.Replace("'", "'\\''")}'";

    /// <summary>The folder that tshark names. Without tshark, those of Wireshark 4.0 and of 4.2 and later.</summary>
    private static string[] Folders()
    {
        try
        {
            using var tshark = System.Diagnostics.Process.Start(
                new System.Diagnostics.ProcessStartInfo("tshark", "-G folders")
                {
                    RedirectStandardOutput = true,
                    RedirectStandardError = true,
                }
            )!;
            if (
                tshark
                    .StandardOutput.ReadToEnd()
                    .Split('\n')
                    .FirstOrDefault(line => line.StartsWith("Personal Extcap", StringComparison.OrdinalIgnoreCase)) is
                { } found
            )
            {
                return [found.Split(':', 2)[^1].Trim()];
            }
        }
        catch (System.ComponentModel.Win32Exception)
        {
            // It is not on the path.
        }

        string home = Environment.GetFolderPath(
            Environment.SpecialFolder.UserProfile,
            Environment.SpecialFolderOption.DoNotVerify
        );
        string settings = Environment.GetEnvironmentVariable("XDG_CONFIG_HOME") is { Length: > 0 } set
            ? set
            : Path.Combine(home, ".config");
        return OperatingSystem.IsWindows()
            ?
            [
                Path.Combine(
                    Environment.GetFolderPath(Environment.SpecialFolder.ApplicationData),
                    "Wireshark",
                    "extcap"
                ),
            ]
            :
            [
                Path.Combine(settings, "wireshark", "extcap"),
                Path.Combine(home, ".local", "lib", "wireshark", "extcap"),
            ];
    }
}

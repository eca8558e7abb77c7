using System.IO.Ports;

namespace Sniffer.Sources.Ports;

/// <param name="Name">What to give as the source.</param>
/// <param name="Description">Maker, product and driver, as far as the system tells.</param>
/// <param name="StableName">A name that stays the same when the adapter is plugged in again.</param>
internal sealed record PortEntry(string Name, string Description, string? StableName = null);

/// <summary>Lists the serial ports without opening any.</summary>
internal static class PortList
{
    /// <summary>Names more ports, such as pseudo-terminals, separated as in PATH.</summary>
    public const string Variable = "SNIFFER_PORTS";

    public static List<PortEntry> Find() =>
        [
            .. (Environment.GetEnvironmentVariable(Variable) ?? "")
                .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
                .Select(name => new PortEntry(name, $"from {Variable}")),
            .. OperatingSystem.IsLinux()
                ? FromSysfs("/sys/class/tty", "/dev")
                : SerialPort
                    .GetPortNames()
                    .Distinct()
                    .Order(StringComparer.Ordinal)
                    .Select(name => new PortEntry(name, "")),
        ];

    public static IEnumerable<PortEntry> FromSysfs(string terminals, string devices)
    {
        Dictionary<string, string> stable = Entries(Path.Combine(devices, "serial", "by-id"))
            .DistinctBy(PortPaths.Resolve)
            .ToDictionary(link => Path.GetFileName(PortPaths.Resolve(link)));

        // Type 0 is a slot that the kernel keeps for a built-in port which is not there.
        return Entries(terminals)
            .Where(folder => Directory.Exists(Path.Combine(folder, "device")) && Line(folder, "type") != "0")
            .Select(folder => (Name: Path.GetFileName(folder), Description: Describe(Path.Combine(folder, "device"))))
            .Select(port => new PortEntry(
                Path.Combine(devices, port.Name),
                port.Description,
                stable.GetValueOrDefault(port.Name)
            ))
            .OrderBy(port => port.Name.Contains("ttyS", StringComparison.Ordinal))
            .ThenBy(port => port.Name.Length)
            .ThenBy(port => port.Name, StringComparer.Ordinal);
    }

    private static string[] Entries(string folder) =>
        Directory.Exists(folder) ? Directory.GetFileSystemEntries(folder) : [];

    private static string Describe(string device)
    {
        string? driver = Path.GetFileName(new DirectoryInfo(Path.Combine(device, "driver")).LinkTarget);
        string? usb = ((string[])["..", "../.."])
            .Select(up => Real(device, up))
            .FirstOrDefault(folder => Line(folder, "idVendor") is not null);
        string?[] words =
        [
            Line(usb, "manufacturer"),
            Line(usb, "product"),
            driver is null or "port" ? null : $"({driver})",
        ];
        return string.Join(' ', words.OfType<string>());
    }

    /// <summary>Goes up from where the links lead. .NET would shorten the path's text instead.</summary>
    private static string Real(string device, string up)
    {
        string terminal = Path.GetDirectoryName(device)!;
        terminal = Path.GetFullPath(
            new DirectoryInfo(terminal).LinkTarget ?? terminal,
            Path.GetDirectoryName(terminal)!
        );
        return Path.GetFullPath(Path.Combine(new DirectoryInfo(device).LinkTarget ?? "device", up), terminal);
    }

    private static string? Line(string? folder, string file)
    {
        try
        {
            return folder is null ? null : File.ReadAllText(Path.Combine(folder, file)).Trim();
        }
        catch (Exception failure) when (InputException.IsFileFailure(failure))
        {
            return null;
        }
    }
}

using System.Text.RegularExpressions;

namespace Sniffer.Sources.Ports;

/// <summary>Tells ports from files without opening them, since opening a port raises RTS.</summary>
internal static partial class PortPaths
{
    private const int CharacterDevice = 2,
        RegularFile = 8,
        Folder = 4;

    /// <summary>The major number of /dev/null, /dev/zero and their kin.</summary>
    private const uint MemoryDevices = 1;

    public static bool IsPort(string path)
    {
        if (OperatingSystem.IsWindows())
        {
            return WindowsPort().IsMatch(path);
        }

        if (OperatingSystem.IsLinux() && Libc.Status(path) is { } status)
        {
            return status is { Kind: CharacterDevice, Major: not MemoryDevices };
        }

        return path.Length > 0
            && !path.Contains('\0')
            && (UnixPort().IsMatch(Resolve(path)) || (WindowsPort().IsMatch(path) && !Path.Exists(path)));
    }

    /// <summary>A pipe or a device: it has no content that a write could destroy.</summary>
    public static bool IsSpecial(string path) =>
        OperatingSystem.IsLinux()
            ? Libc.Status(path) is { Kind: not (RegularFile or Folder) }
            : path.StartsWith(OperatingSystem.IsWindows() ? @"\\.\pipe\" : "/dev/", StringComparison.OrdinalIgnoreCase);

    /// <summary>The two names lead to one file.</summary>
    public static bool AreSame(string a, string b) =>
        OperatingSystem.IsLinux()
            ? Libc.Status(a) is { Kind: RegularFile } status && status == Libc.Status(b)
            : File.Exists(a) && Resolve(a).Equals(Resolve(b), StringComparison.OrdinalIgnoreCase);

    /// <summary>The full path, with links followed.</summary>
    public static string Resolve(string path)
    {
        try
        {
            return (File.Exists(path) ? File.ResolveLinkTarget(path, true)?.FullName : null) ?? Path.GetFullPath(path);
        }
        catch (Exception failure) when (InputException.IsFileFailure(failure))
        {
            return path;
        }
    }

    public static InputException Missing(string path) =>
        new($"{path}: no such port. Is the adapter plugged in? \"sniffer ports\" lists those that are there.");

    public static InputException Busy(string path) =>
        new($"{path}: the port is busy. Close the program that has it open, or use another adapter.");

    public static InputException Forbidden(string path) =>
        new(
            $"{path}: permission denied. Join the group that owns "
                + "the port with \"sudo usermod -aG dialout $USER\" (uucp on Arch), then log in again."
        );

    [GeneratedRegex(@"^(\\\\\.\\)?COM[0-9]+:?$", RegexOptions.IgnoreCase)]
    private static partial Regex WindowsPort();

    [GeneratedRegex(@"^/dev/(tty|cu\.|pts/|serial|rfcomm)")]
    private static partial Regex UnixPort();
}

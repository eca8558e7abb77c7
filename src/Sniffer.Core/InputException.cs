namespace Sniffer;

/// <summary>A problem that the user can mend. The message says what is wrong, where, and what to do.</summary>
internal sealed class InputException(string message, Exception? cause = null) : SnifferException(message, cause)
{
    /// <summary>Lines that show the place, to print below the message.</summary>
    public string? Pointer { get; init; }

    /// <summary>Words a failed file operation without the runtime's phrasing.</summary>
    public static InputException ForFile(string path, string verb, Exception cause)
    {
        string reason = cause switch
        {
            _ when Directory.Exists(path) => "it is a folder",
            FileNotFoundException => "no such file",
            DirectoryNotFoundException => "no such folder",
            UnauthorizedAccessException => "permission denied",
            ArgumentOutOfRangeException when verb == "write" => "the file has reached the largest size allowed",
            _ => cause.Message.Split(" : '")[0].TrimEnd('.'),
        };
        return new InputException($"{path}: cannot {verb}: {reason}.", cause);
    }

    public static bool IsFileFailure(Exception exception) =>
        exception is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException;
}

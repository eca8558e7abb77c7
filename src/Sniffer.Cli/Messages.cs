namespace Sniffer.Cli;

/// <summary>Standard error: lines that stay, and on a terminal one status line that is drawn over.</summary>
internal static class Messages
{
    private static readonly Lock Gate = new();
    private static readonly Stream Stream = Console.OpenStandardError();
    private static int _statusLength;

    public static void Say(string message) => Show(Wording.Printable(message));

    /// <summary>Prints text that is known to be safe, on as many lines as it has.</summary>
    public static void Show(string? text)
    {
        lock (Gate)
        {
            Draw("");
            Write(text is null ? "" : text + "\n");
        }
    }

    /// <summary>Keeps a status line up to date until the result is disposed. Short work shows none.</summary>
    public static IDisposable? Watch(Func<string?> status) =>
        Console.IsErrorRedirected || Shell.IsDumb ? null : new Watcher(status);

    private static void Draw(string status)
    {
        if (status.Length > 0 || _statusLength > 0)
        {
            status =
                Console.WindowWidth is > 20 and int width && status.Length >= width ? status[..(width - 1)] : status;
            Write($"\r{status.PadRight(_statusLength)}\r");
            _statusLength = status.Length;
        }
    }

    private static void Write(string text)
    {
        try
        {
            Stream.Write(System.Text.Encoding.UTF8.GetBytes(text));
        }
        catch (Exception failure) when (InputException.IsFileFailure(failure))
        {
            // A log on a full disk, or a terminal that has gone, must not end a recording.
        }
    }

    private sealed class Watcher : IDisposable
    {
        private readonly Timer _timer;
        private bool _isOver;

        public Watcher(Func<string?> status) =>
            _timer = new Timer(
                _ =>
                {
                    lock (Gate)
                    {
                        Draw(_isOver ? "" : Wording.Printable(status() ?? ""));
                    }
                },
                null,
                dueTime: 400,
                period: 200
            );

        public void Dispose()
        {
            _timer.Dispose();
            lock (Gate)
            {
                _isOver = true;
                Draw("");
            }
        }
    }
}

using System.IO.Pipes;
using System.Runtime.InteropServices;

namespace Sniffer.Viewer.Views;

/// <summary>Standard input on Unix, from which Terminal.Gui reads its keys.</summary>
internal sealed partial class Keyboard : IDisposable
{
    private const int Input = 0,
        Output = 1;

    private AnonymousPipeServerStream? _silence;

    /// <summary>A capture that is piped in has its own copy of standard input. The keys need the terminal's.</summary>
    public Keyboard()
    {
        if (Console.IsInputRedirected && !OperatingSystem.IsWindows())
        {
            _ = Duplicate(Output, Input);
        }
    }

    /// <summary>The terminal has hung up, as when an SSH connection drops.</summary>
    public bool IsGone => _silence is not null;

    /// <summary>
    /// Terminal.Gui reads a terminal that has hung up for ever, and cannot be stopped. It gets the writing end of a
    /// pipe instead: that is never ready, and a read that was about to begin fails and does not wait.
    /// </summary>
    public void Check()
    {
        if (!IsGone && !OperatingSystem.IsWindows() && IsTerminal(Input) == 0)
        {
            _silence = new AnonymousPipeServerStream(PipeDirection.Out);
            _ = Duplicate((int)_silence.SafePipeHandle.DangerousGetHandle(), Input);
        }
    }

    public void Dispose() => _silence?.Dispose();

    [LibraryImport("libc", EntryPoint = "dup2")]
    private static partial int Duplicate(int from, int to);

    [LibraryImport("libc", EntryPoint = "isatty")]
    private static partial int IsTerminal(int descriptor);
}

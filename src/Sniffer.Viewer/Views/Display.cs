using System.Runtime.InteropServices;
using Terminal.Gui.App;

namespace Sniffer.Viewer.Views;

/// <summary>Takes the terminal over, and gives it back when disposed.</summary>
internal sealed partial class Display : IDisposable
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(10),
        RefreshInterval = TimeSpan.FromMilliseconds(200);

    private readonly IApplication _application;
    private readonly bool _hasColour;

    public Display(bool hasColour)
    {
        TakeKeysFromTerminal();
        Application.MaximumIterationsPerSecond = 60;
        (_application, _hasColour) = (Application.Create(), hasColour);
        _application.Init();
        _application.Driver!.Force16Colors = true;
    }

    /// <summary>Shows the page until it is over, or until told to stop.</summary>
    public void Show(IPage page, CancellationToken stop)
    {
        using var view = new PageView(page, _hasColour);
        long refreshed = 0;
        bool wasWorking = false;
        object? timer = _application.AddTimeout(Tick, () =>
        {
            bool isWorking = page.Work();
            if (page.IsOver || stop.IsCancellationRequested)
            {
                _application.RequestStop();
            }
            else if ((wasWorking && !isWorking) || TimeProvider.System.GetElapsedTime(refreshed) >= RefreshInterval)
            {
                refreshed = TimeProvider.System.GetTimestamp();
                view.Refresh();
            }

            wasWorking = isWorking;
            return true;
        });
        _application.Run(view);
        _application.RemoveTimeout(timer!);
    }

    public void Dispose() => _application.Dispose();

    /// <summary>
    /// When the capture is piped in, the source has its own copy of standard input, and the keys need the terminal's.
    /// </summary>
    private static void TakeKeysFromTerminal()
    {
        if (Console.IsInputRedirected && !OperatingSystem.IsWindows())
        {
            _ = Duplicate(1, 0);
        }
    }

    [LibraryImport("libc", EntryPoint = "dup2")]
    private static partial int Duplicate(int from, int to);
}

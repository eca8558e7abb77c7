using System.Diagnostics;
using System.Security.Cryptography;
using Sniffer.Framing;
using Sniffer.Maps;
using Sniffer.Pairing;
using Sniffer.Simulation;
using Sniffer.Sources;

namespace Sniffer.Benchmarks;

/// <summary>The real program against a pseudo-terminal that is fed at a wire's pace. Linux only.</summary>
internal static class LiveRuns
{
    /// <summary>Records 1 Mbit/s, and says whether every byte is in the file.</summary>
    public static bool Soak(string sniffer, int seconds)
    {
        using var folder = new Folder();
        using var port = new Pty();
        using Process capture = Process.Start(
            sniffer,
            ["capture", port.Name, "-b", "1000000", "--duration", $"{seconds + 3}", "-w", folder["soak.pcapng"]]
        );
        Thread.Sleep(1000);
        using var sent = new Digest();
        List<long> memory = [];
        for (int tenth = 0; tenth < 10; tenth++)
        {
            Feed(port, bytesPerSecond: 100_000, seconds / 10.0, sent);
            memory.Add(Megabytes(capture.Id, "VmRSS"));
        }

        capture.WaitForExit();
        using var recorded = new Digest();
        using var session = new Session(
            SourceOpener.Open([folder["soak.pcapng"]], new SourceOptions()),
            new UnitMaps(),
            default
        );
        session.Run(recorded);
        Console.WriteLine($"sent {sent}\nrecorded {recorded}\nMB after each tenth: {string.Join(' ', memory)}");
        return $"{sent}" == $"{recorded}";
    }

    /// <summary>Times the viewer on a file in tmux, whose own delays are included.</summary>
    public static void ViewFile(string sniffer, string capture)
    {
        var clock = Stopwatch.StartNew();
        using var viewer = new Tmux(sniffer, "view", capture);
        viewer.Await("row 1 of");
        Console.WriteLine($"first screen: {clock.ElapsedMilliseconds} ms");
        Console.WriteLine($"key while loading: {Keys(viewer)}");
        viewer.Await(" FILE ");
        Console.WriteLine($"loaded: {clock.Elapsed.TotalSeconds:0.0} s");
        Console.WriteLine($"key: {Keys(viewer)}\npeak: {Megabytes(viewer.Program.Id, "VmHWM")} MB");
    }

    public static void ViewPort(string sniffer)
    {
        using var port = new Pty();
        using var sent = new Digest();
        using var viewer = new Tmux(sniffer, "view", port.Name, "-b", "115200");
        viewer.Await("LIVE");
        Feed(port, bytesPerSecond: 11_520, seconds: 5, sent);
        TimeSpan before = viewer.Program.TotalProcessorTime;
        Feed(port, bytesPerSecond: 11_520, seconds: 30, sent);
        double load = (viewer.Program.TotalProcessorTime - before).TotalSeconds / 30;
        Console.WriteLine(
            $"115200 baud with no idle time: {load:P1} of a core, {Megabytes(viewer.Program.Id, "VmHWM")} MB"
        );
    }

    /// <summary>Switches between two screens, and waits for the last line of each.</summary>
    private static string Keys(Tmux viewer)
    {
        double[] times =
        [
            .. Enumerable
                .Range(0, 20)
                .Select(press => press % 2 == 0 ? viewer.Press("3", "↑↓ scroll") : viewer.Press("1", "/ filter"))
                .Order(),
        ];
        return $"median {times[10]:0} ms, slowest {times[^1]:0} ms";
    }

    /// <summary>Sends whatever is due about every millisecond, as an adapter in low-latency mode does.</summary>
    private static void Feed(Pty port, int bytesPerSecond, double seconds, Digest sent)
    {
        byte[] bytes =
        [
            .. new SimulatedBus(Inputs.Busy)
                .Play()
                .SelectMany(burst => burst.Bytes)
                .Take((int)(bytesPerSecond * seconds)),
        ];
        var clock = Stopwatch.StartNew();
        for (int at = 0, due; at < bytes.Length; at = due)
        {
            Thread.Sleep(1);
            due = (int)Math.Min(bytes.Length, clock.Elapsed.TotalSeconds * bytesPerSecond);
            port.Send(bytes.AsSpan(at..due));
        }

        sent.Add(bytes);
    }

    private static long Megabytes(int process, string figure) =>
        long.Parse(
            File.ReadLines($"/proc/{process}/status")
                .First(line => line.StartsWith(figure, StringComparison.Ordinal))
                .Split(':', 'k')[1],
            provider: null
        ) / 1024;

    private sealed class Digest : ITrafficSink, IDisposable
    {
        private readonly IncrementalHash _hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        private long _length;

        public void Add(ReadOnlySpan<byte> bytes)
        {
            _hash.AppendData(bytes);
            _length += bytes.Length;
        }

        public void OnFrame(Frame frame) => Add(frame.Bytes);

        public void Dispose() => _hash.Dispose();

        public override string ToString() =>
            $"{_length} bytes, SHA-256 {Convert.ToHexStringLower(_hash.GetCurrentHash())[..16]}";
    }
}

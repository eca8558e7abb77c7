using CsCheck;
using Sniffer.Formats.Reports;
using Sniffer.Framing;
using Sniffer.Maps;
using Sniffer.Pairing;
using Sniffer.Protocol;
using Sniffer.Simulation;
using Sniffer.Sources;

namespace Sniffer.Core.Tests.Pairing;

public class StagesTests
{
    [Fact]
    public void A_long_file_gives_on_three_threads_what_a_live_bus_gives_on_one()
    {
        ISource Bus(bool isLive) =>
            new ScriptedSource(sink =>
            {
                BusPlan plan = Demo.Switchboard() with
                {
                    Period = 0,
                    Faults = [new("corruption", 0, 0.05), new("echo", 0, 0.1), new("late-response", 11, 0.2)],
                };
                foreach (
                    (int index, (long time, byte[] bytes)) in Adapters
                        .Deliver(
                            new SimulatedBus(plan).Play().Take(20_000),
                            plan.Settings.CharacterTime,
                            Adapter.UsbPacket
                        )
                        .Index()
                )
                {
                    sink.OnChunk(
                        new Chunk(bytes, time)
                        {
                            Errors = index % 97 == 0 ? bytes.Select(value => (LineError)(value & 1)).ToArray() : [],
                        }
                    );
                    if (index % 1000 == 0)
                    {
                        sink.OnMark(new Mark(MarkKind.Note, time, $"note {index}"));
                    }
                }
            })
            {
                Info = new("bus", "script", Clock.Relative) { Settings = LineSettings.Default, IsLive = isLive },
            };

        Assert.Equal(Heard.Json(Bus(true)), Heard.Json(Bus(false)));
        Assert.Equal(Heard.Record(Bus(true)), Heard.Record(Bus(false)));
        Assert.Equal(
            new JsonReport(new Report(Heard.From(Bus(true)).Audit)).Write(),
            new JsonReport(new Report(Heard.From(Bus(false)).Audit)).Write()
        );
    }

    [Fact]
    public void A_failure_in_the_last_stage_reaches_the_caller()
    {
        using var session = new Session(
            new SimulatedSource(Demo.Switchboard(), Adapter.Exact, Nanos.Latest),
            new UnitMaps(),
            default
        );

        Assert.Equal("full", Assert.Throws<InputException>(() => session.Run(new Failing())).Message);
    }

    private sealed class Failing : ITrafficSink
    {
        public void OnFrame(Frame frame)
        {
            if (frame.Facts.Number == 10_000)
            {
                throw new InputException("full");
            }
        }
    }
}

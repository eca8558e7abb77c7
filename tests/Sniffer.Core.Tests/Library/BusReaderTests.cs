namespace Sniffer.Core.Tests.Library;

public class BusReaderTests
{
    [Fact]
    public void A_relays_current_is_named_and_scaled()
    {
        using var folder = new Folder();
        string log = folder.Write("relay.txt", Wire.LogOfFrames("01 04 4E84 0002", "01 04 04 462BC69C"));
        using BusReader bus = BusReader.Open(log);
        bus.UseMap(1, RegisterMap.Load("seg-mra4"));

        BusTransaction read = Assert.Single(bus.ReadTransactions(TestContext.Current.CancellationToken));

        NamedValue current = Assert.Single(read.Values);
        Assert.Equal(("IL1", "A"), (current.Name, current.Unit));
        Assert.Equal(10993.652, current.Number.Value, 3);
    }
}

namespace Sniffer.Core.Tests.Library;

/// <summary>The example in docs/library.md.</summary>
internal static class Example
{
    public static void Print(string source, TextWriter output)
    {
        using BusReader bus = BusReader.Open(source);
        bus.UseMap(1, RegisterMap.Load("seg-mra4"));

        foreach (BusTransaction transaction in bus.ReadTransactions())
        {
            foreach (NamedValue value in transaction.Values)
            {
                output.WriteLine($"unit {transaction.Unit}: {value.Name} = {value.Number:0.0} {value.Unit}");
            }
        }
    }
}

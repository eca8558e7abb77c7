using Sniffer.Protocol;

namespace Sniffer.Maps;

/// <summary>Stands in for a map: a point for each register or bit, named after its address.</summary>
internal sealed class RawPoints
{
    private readonly Dictionary<(Table, int), Point> _points = [];

    public void Read(in Content content, List<Value> values)
    {
        if (content.Range is not { Table: > Table.None and <= Table.Input } range)
        {
            return;
        }

        (int first, int end) = DeviceMap.CellsOf(range);
        for (int address = range.Address; address < range.End; address++)
        {
            values.Add(PointReader.Read(PointAt(range.Table, address), content, first, end - first));
        }
    }

    private Point PointAt(Table table, int address)
    {
        if (!_points.TryGetValue((table, address), out Point? point))
        {
            int cells = table.HoldsBits() ? 1 : 2;
            _points[(table, address)] = point = new Point
            {
                Table = table,
                First = address * cells,
                Cells = cells,
                Kind = table.HoldsBits() ? PointKind.Bit : PointKind.Unsigned,
                Name = $"{table.Name()} {address}",
            };
        }

        return point;
    }
}

namespace Sniffer.Maps;

/// <summary>Vendors write "uint" or no type, and a size beside it. That size may count registers or bytes.</summary>
internal static class Widths
{
    /// <summary>Spells the width out in each such row's type, or refuses a row that leaves it open.</summary>
    public static void Settle(List<Row> rows, string sizeHeader)
    {
        (Row Row, int Size)[] sized =
        [
            .. rows.Where(row =>
                    Vocabulary.FindTable(row[Column.Table]) is not (Protocol.Table.Coil or Protocol.Table.Discrete)
                    && !row.Has(Column.Bit)
                )
                .Select(row =>
                    (
                        Row: row,
                        Size: Numbers.Integer(row[Column.Length]) is { } size && size > 0 && size <= 8 ? (int)size : 0
                    )
                )
                .Where(entry => entry.Size > 0),
        ];
        int? bytesEach = null;
        foreach ((Row row, int size) in sized.Where(entry => entry.Size is 2 or 4 && IsOpen(entry.Row)))
        {
            bytesEach ??= BytesEach(sized, sizeHeader.ToLowerInvariant())
                ?? throw row.Error(
                    Column.Length,
                    "may count registers or bytes. Give the width in the type, such as u16 or u32"
                );
            row[Column.Type] = $"{TypeOf(row)![0]}{8 * size * bytesEach}";
        }
    }

    private static string? TypeOf(Row row) => row.Has(Column.Type) ? Vocabulary.FindType(row[Column.Type]) : "u16";

    private static bool IsOpen(Row row) =>
        !row.Has(Column.Type)
        || row[Column.Type].ToLowerInvariant() is "uint" or "int" or "integer" or "unsigned" or "signed";

    private static int? BytesEach((Row Row, int Size)[] sized, string header)
    {
        HashSet<Int128?> addresses = [.. sized.Select(entry => Numbers.Integer(entry.Row[Column.Address]))];
        bool registers =
            header.Contains("regist")
            || header.Contains("word")
            || sized.Any(entry =>
                (TypeOf(entry.Row), entry.Size) is ("u16" or "i16", 1) or ("u32" or "i32" or "f32", 2)
            );
        bool bytes =
            header.Contains("byte")
            || sized.Any(entry =>
                (TypeOf(entry.Row), entry.Size) is ("u32" or "i32" or "f32", 4)
                || (entry.Size == 2 && addresses.Contains(Numbers.Integer(entry.Row[Column.Address]) + 1))
            );
        return registers ? 2
            : bytes ? 1
            : null;
    }
}

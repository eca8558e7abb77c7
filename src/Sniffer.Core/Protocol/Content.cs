using System.Buffers.Binary;

namespace Sniffer.Protocol;

/// <summary>The bits or registers that a message carries, and where they belong.</summary>
internal readonly ref struct Content
{
    public Table Table { get; private init; }

    /// <summary>Null for a reply whose request was not heard.</summary>
    public int? Address { get; private init; }

    /// <summary>Addresses carried: bits, registers, or bytes in the tables of functions 7, 11, 12 and 17.</summary>
    public int Count { get; private init; }

    /// <summary>Registers most significant byte first; bits packed from the least significant.</summary>
    public ReadOnlySpan<byte> Data { get; private init; }

    /// <summary>Where <see cref="Data"/> stands in the message.</summary>
    public int Offset { get; private init; }

    public bool IsWrite { get; private init; }

    public bool HasBits => Count > 0 && Table.HoldsBits();

    /// <summary>Also true for a FIFO queue, whose registers belong to no table.</summary>
    public bool HasRegisters => Count > 0 && (Table.HoldsRegisters() || Table == Table.None);

    public AddressRange? Range => Count > 0 && Address is { } address ? new(Table, address, Count) : null;

    /// <param name="message">The message that carries the data.</param>
    /// <param name="asked">For a reply that fits its request, the range that the request named.</param>
    public static Content Of(scoped in Message message, AddressRange? asked)
    {
        if (message.Function is not { } function || message.Role == Role.Unknown || !message.IsWellFormed)
        {
            return default;
        }

        Shape shape = message.Shape!;
        if (function.Table >= Table.Function7 && message.Role == Role.Response)
        {
            return At(message, Shape.HeaderLength, 0, message.Payload.Length);
        }

        if (shape.Has(FieldKind.RegisterValue) || message.Word(FieldKind.CoilValue) is 0 or Limits.CoilOn)
        {
            return At(message, shape.FixedLength - 2, message.Word(FieldKind.Address), 1) with { IsWrite = true };
        }

        if (!shape.Has(FieldKind.Bits) && !shape.Has(FieldKind.Registers))
        {
            return default;
        }

        int carried = shape.Has(FieldKind.Bits) ? message.Data.Length * 8 : message.Data.Length / 2;
        AddressRange? range =
            message.Role == Role.Request ? message.WriteRange
            : function.Reads ? asked
            : null;
        int count = Math.Min(carried, range?.Count ?? carried);
        return At(message, shape.FixedLength, range?.Address, count) with { IsWrite = message.Role == Role.Request };
    }

    public bool Bit(int index) => ((Data[index >> 3] >> (index & 7)) & 1) != 0;

    public ushort Register(int index) => BinaryPrimitives.ReadUInt16BigEndian(Data[(index * 2)..]);

    private static Content At(scoped in Message message, int offset, int? address, int count) =>
        new()
        {
            Table = message.Function!.Table,
            Address = address,
            Count = count,
            Data = message.Bytes[offset..],
            Offset = offset,
        };
}

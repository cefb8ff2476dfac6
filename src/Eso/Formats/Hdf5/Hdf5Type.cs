namespace Eso.Formats.Hdf5;

/// <summary>The elements of a dataset or an attribute, where they are whole integers or IEEE numbers.</summary>
internal sealed record Hdf5Type(ElementType Element, bool BigEndian)
{
    private const int Integer = 0, Real = 1, Text = 3, Bits = 4, Record = 6, Reference = 7, Enumeration = 8;
    private const int Varying = 9;
    private const int BigEndianFlag = 1, SignedFlag = 8;

    public static bool IsReference(Hdf5Block message) => (message.Copy().Byte() & 15) == Reference;

    /// <summary>h5py stores bool as an enumeration, and PyTables as a field of bits.</summary>
    public static Hdf5Type Parse(Hdf5Block message)
    {
        var (kind, flags, size) = Head(message);
        if (kind == Enumeration)
            (kind, flags, size) = Head(message);
        if (kind is not (Integer or Real or Bits))
            throw new UnusableEntryException(WhyNotNumbers(kind));

        // The number must start at bit 0 and fill its bytes.
        ElementType? element = null;
        if (message.Word() == 0 && message.Word() == 8 * size)
            element = kind == Real ? RealType(flags, size, message) : IntegerType(size, (flags & SignedFlag) != 0);
        if (element is null)
            throw new UnusableEntryException(WhyNotNumbers(kind));
        return new(element, (flags & BigEndianFlag) != 0);
    }

    public double Decode(Hdf5Block value)
    {
        Span<double> one = [0];
        Element.Decode(value.Take(Element.Size).Rest.ToArray(), BigEndian, one);
        return one[0];
    }

    private static (int Kind, long Flags, long Size) Head(Hdf5Block message) =>
        (message.Byte() & 15, message.Number(3), message.Number(4));

    private static ElementType? IntegerType(long size, bool signed) => size switch
    {
        1 => signed ? ElementType.Int8 : ElementType.UInt8,
        2 => signed ? ElementType.Int16 : ElementType.UInt16,
        4 => signed ? ElementType.Int32 : ElementType.UInt32,
        8 => signed ? ElementType.Int64 : ElementType.UInt64,
        _ => null,
    };

    private static ElementType? RealType(long flags, long size, Hdf5Block message)
    {
        const int OrderAndLeadingBit = 0x70, ImpliedLeadingBit = 0x20;
        int exponentAt = message.Byte();
        int exponent = message.Byte();
        int mantissaAt = message.Byte();
        int mantissa = message.Byte();
        bool ieee = (flags & OrderAndLeadingBit) == ImpliedLeadingBit && flags >> 8 == 8 * size - 1
            && mantissaAt == 0 && exponentAt == mantissa;
        if (!ieee)
            return null;
        long bias = message.Number(4);
        return (size, exponent, mantissa, bias) switch
        {
            (2, 5, 10, 15) => ElementType.Float16,
            (2, 8, 7, 127) => ElementType.BFloat16,
            (4, 8, 23, 127) => ElementType.Float32,
            (8, 11, 52, 1023) => ElementType.Float64,
            _ => null,
        };
    }

    private static string WhyNotNumbers(int kind) => kind switch
    {
        Text => "it holds text",
        Varying => "it holds text or lists of varying length",
        Record => "it holds records with named fields",
        Reference => "it holds references",
        _ => "its elements are not ordinary numbers",
    };
}

using System.Buffers.Binary;
using System.Text;

namespace Eso.Formats;

/// <summary>The start of a NumPy array: a magic string, a version, a length and a Python dictionary.</summary>
internal sealed record NpyHeader(string Descr, bool FortranOrder, int[] Shape)
{
    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <summary>
    /// The type of an element, or of each part of a complex one. Null where the elements are not numbers that we can
    /// read; <see cref="WhyUnusable"/> then says what they are.
    /// </summary>
    public ElementType? Type => Code switch
    {
        "b1" or "?" => ElementType.Bool,
        "i1" => ElementType.Int8,
        "u1" => ElementType.UInt8,
        "i2" => ElementType.Int16,
        "u2" => ElementType.UInt16,
        "i4" => ElementType.Int32,
        "u4" => ElementType.UInt32,
        "i8" => ElementType.Int64,
        "u8" => ElementType.UInt64,
        "f2" => ElementType.Float16,
        "f4" or "c8" => ElementType.Float32,
        "f8" or "c16" => ElementType.Float64,
        _ => null,
    };

    public bool IsComplex => Code is ['c', ..];

    public string WhyUnusable => Code switch
    {
        ['O', ..] => "it is an object array (pickled Python objects, such as a dictionary or rows of unequal length)",
        ['[', ..] => "it is a structured array, with named fields",
        ['U' or 'S', ..] => "it holds text",
        ['M' or 'm', ..] => "it holds dates or durations",
        "f12" or "f16" or "c24" or "c32" =>
            "it holds long doubles, whose layout depends on the machine that wrote them (use float64)",
        _ => $"its type '{Descr}' is not a type of real number",
    };

    private string Code => Descr.TrimStart('<', '>', '|', '=');

    public static NpyHeader Read(ByteReader reader)
    {
        byte[] start = reader.Read(8);
        if (!start.StartsWith(Magic) || start[6] is < 1 or > 3)
            throw new InvalidDataException("an array does not start as .npy versions 1 to 3 do");
        uint length = start[6] == 1
            ? BinaryPrimitives.ReadUInt16LittleEndian(reader.Read(2))
            : BinaryPrimitives.ReadUInt32LittleEndian(reader.Read(4));
        if (length > FileLimits.NpyHeaderBytes)
        {
            throw new InvalidDataException(
                $"an array's header claims {length} bytes, and the limit is {FileLimits.NpyHeaderBytes}");
        }

        string text = Encoding.Latin1.GetString(reader.Read((int)length)).Replace('"', '\'');
        string descr = Value(text, "descr");
        string order = Value(text, "fortran_order");
        bool fortran = order.StartsWith("True", StringComparison.Ordinal);
        if (!fortran && !order.StartsWith("False", StringComparison.Ordinal))
            throw Malformed();
        int[] shape = ParseShape(Enclosed(Value(text, "shape"), '(', ')'));
        return new(descr.StartsWith('[') ? "[" : Enclosed(descr, '\'', '\''), fortran, shape);
    }

    /// <summary>Writes version 1, padded so that the values start at a multiple of 64 bytes.</summary>
    public void Write(Stream stream)
    {
        const int Preamble = 10, Alignment = 64; // The magic string, the version and the length take ten bytes.
        string shape = string.Join(", ", Shape) + (Shape.Length == 1 ? "," : "");
        string text = $"{{'descr': '{Descr}', 'fortran_order': {FortranOrder}, 'shape': ({shape}), }}";
        int valuesStart = (Preamble + text.Length + 1 + Alignment - 1) / Alignment * Alignment;
        int length = valuesStart - Preamble;
        byte[] dictionary = Encoding.ASCII.GetBytes(text.PadRight(length - 1) + '\n');
        stream.Write([.. Magic, 1, 0, (byte)length, (byte)(length >> 8), .. dictionary]);
    }

    /// <summary>The text from the start of a key's value on.</summary>
    private static string Value(string dictionary, string key)
    {
        int at = dictionary.IndexOf($"'{key}'", StringComparison.Ordinal);
        if (at < 0 || dictionary[(at + key.Length + 2)..].TrimStart() is not [':', .. var value])
            throw Malformed();
        return value.TrimStart();
    }

    private static string Enclosed(string text, char open, char close)
    {
        int end = text.StartsWith(open) ? text.IndexOf(close, 1) : -1;
        return end > 0 ? text[1..end] : throw Malformed();
    }

    private static int[] ParseShape(string tuple)
    {
        string[] lengths = tuple.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        if (lengths.Length > FileLimits.Rank)
        {
            throw new InvalidDataException(
                $"an array claims {lengths.Length} axes, and the limit is {FileLimits.Rank}");
        }
        // Python 2 wrote long integers with a final L.
        return Array.ConvertAll(lengths, text => int.TryParse(text.TrimEnd('L'), out int length) && length >= 0
            ? length
            : throw new InvalidDataException($"an array claims an axis of length {text}, outside 0 to {int.MaxValue}"));
    }

    private static InvalidDataException Malformed() => new("an array's header does not give its type, order and shape");
}

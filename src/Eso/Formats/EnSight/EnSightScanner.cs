using System.Buffers.Binary;
using Eso.Formats.Meshes;

namespace Eso.Formats.EnSight;

/// <summary>Reads lines of 80 characters, int32 and float32, or the same as text.</summary>
internal sealed class EnSightScanner(Scanner data, EnSightEncoding encoding)
{
    public const int LineLength = 80;

    private bool knowsByteOrder;

    public EnSightEncoding Encoding => encoding with { BigEndian = data.BigEndian };

    public Scanner Data => data;

    /// <summary>How many nodes its blocks have given by their spacing or their axes alone.</summary>
    public long ImpliedNodes { get; set; }

    public bool AtEnd => data.Binary ? data.Rest.IsEmpty : data.AtEnd;

    /// <summary>A line of any text, which may be blank.</summary>
    public string Description()
    {
        if (!data.Binary)
            return data.Rest.IsEmpty ? throw new EndOfStreamException() : TextFile.Decode(data.Line()).Trim();
        var rest = data.Rest;
        data.Skip(LineLength);
        int end = rest[..LineLength].IndexOfAny((byte)0, (byte)'\n');
        return TextFile.Decode(rest[..(end < 0 ? LineLength : end)]).Trim();
    }

    /// <summary>The words of the next line, in lower case; none at the end.</summary>
    public string[] Keywords()
    {
        if (AtEnd)
            return [];
        string[] words = Description().ToLowerInvariant().Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
        return words.Length > 0 ? words : throw data.Fault("a line with a keyword is blank");
    }

    /// <summary>C binary does not state its byte order. The number of a part is small, and so tells it.</summary>
    public int PartNumber()
    {
        if (data.Binary && !knowsByteOrder && data.Rest.Length >= sizeof(int))
        {
            uint little = BinaryPrimitives.ReadUInt32LittleEndian(data.Rest);
            data.BigEndian = encoding.IsFortran || encoding.BigEndian
                ? encoding.BigEndian
                : BinaryPrimitives.ReverseEndianness(little) < little;
            knowsByteOrder = true;
        }
        int number = Count();
        if (!data.Binary)
            data.Line();
        return number;
    }

    public int Count() => data.Count(data.Value(ElementType.Int32));

    public double[] Integers(double count) => data.Values(ElementType.Int32, count);

    /// <summary>Text keeps all its digits.</summary>
    public double[] Reals(double count) => data.Values(data.Binary ? ElementType.Float32 : ElementType.Float64, count);

    public InputException Unexpected(string[] words, string wanted) => words.Length == 0
        ? data.Fault($"{wanted} should follow")
        : data.Unexpected(System.Text.Encoding.UTF8.GetBytes(Wording.Printable(string.Join(' ', words))), wanted);
}

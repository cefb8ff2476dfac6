using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Eso.Formats;

/// <summary>A type of real number in a file, under NumPy's name.</summary>
internal sealed class ElementType
{
    public static readonly ElementType Bool = new("bool", 1, WidenBools);
    public static readonly ElementType Int8 = new("int8", 1, Widen<sbyte>);
    public static readonly ElementType UInt8 = new("uint8", 1, Widen<byte>);
    public static readonly ElementType Int16 = new("int16", 2, Widen<short>);
    public static readonly ElementType UInt16 = new("uint16", 2, Widen<ushort>);
    public static readonly ElementType Int32 = new("int32", 4, Widen<int>);
    public static readonly ElementType UInt32 = new("uint32", 4, Widen<uint>);
    public static readonly ElementType Int64 = new("int64", 8, Widen<long>);
    public static readonly ElementType UInt64 = new("uint64", 8, Widen<ulong>);
    public static readonly ElementType Float16 = new("float16", 2, Widen<Half>);
    public static readonly ElementType BFloat16 = new("bfloat16", 2, WidenBFloats);
    public static readonly ElementType Float32 = new("float32", 4, Widen<float>);
    public static readonly ElementType Float64 = new("float64", 8, Widen<double>);

    private readonly Action<ReadOnlySpan<byte>, Span<double>> widen;

    // Set for one member of a record: its own type, and its first byte.
    private (ElementType Type, int Offset)? member;

    private ElementType(string name, int size, Action<ReadOnlySpan<byte>, Span<double>> widen) =>
        (Name, Size, this.widen) = (name, size, widen);

    public string Name { get; }

    public int Size { get; }

    /// <summary>The type of records of <paramref name="size"/> bytes, of which only this member is read.</summary>
    public ElementType InRecord(int offset, int size) => new(Name, size, widen) { member = (this, offset) };

    /// <summary>
    /// Converts the elements in <paramref name="bytes"/>, which are swapped in place if their order is foreign.
    /// </summary>
    public void Decode(Span<byte> bytes, bool bigEndian, Span<double> values)
    {
        if (member is var (type, offset))
        {
            Span<byte> one = stackalloc byte[type.Size];
            for (int i = 0; i < bytes.Length / Size; i++)
            {
                bytes.Slice(i * Size + offset, type.Size).CopyTo(one);
                type.Decode(one, bigEndian, values[i..]);
            }
            return;
        }
        if (bigEndian == BitConverter.IsLittleEndian)
            Swap(bytes);
        widen(bytes, values);
    }

    private void Swap(Span<byte> bytes)
    {
        if (Size == 2)
        {
            var words = MemoryMarshal.Cast<byte, short>(bytes);
            BinaryPrimitives.ReverseEndianness(words, words);
        }
        else if (Size == 4)
        {
            var words = MemoryMarshal.Cast<byte, int>(bytes);
            BinaryPrimitives.ReverseEndianness(words, words);
        }
        else if (Size == 8)
        {
            var words = MemoryMarshal.Cast<byte, long>(bytes);
            BinaryPrimitives.ReverseEndianness(words, words);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Widen<T>(ReadOnlySpan<byte> bytes, Span<double> values) where T : unmanaged, INumberBase<T>
    {
        var elements = MemoryMarshal.Cast<byte, T>(bytes);
        for (int i = 0; i < elements.Length; i++)
            values[i] = double.CreateTruncating(elements[i]);
    }

    private static void WidenBools(ReadOnlySpan<byte> bytes, Span<double> values)
    {
        for (int i = 0; i < bytes.Length; i++)
            values[i] = bytes[i] == 0 ? 0 : 1;
    }

    // A bfloat16 is the upper half of a float32.
    private static void WidenBFloats(ReadOnlySpan<byte> bytes, Span<double> values)
    {
        var elements = MemoryMarshal.Cast<byte, ushort>(bytes);
        for (int i = 0; i < elements.Length; i++)
            values[i] = BitConverter.Int32BitsToSingle(elements[i] << 16);
    }
}

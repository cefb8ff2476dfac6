using System.Buffers.Binary;
using System.Text;

namespace Eso.Formats.Hdf5;

/// <summary>Moves through the little-endian fields of one structure, and never past its end.</summary>
internal sealed class Hdf5Block(Hdf5Storage storage, ReadOnlyMemory<byte> bytes)
{
    // Above any file, and low enough that sums of a few cannot overflow.
    private const ulong Largest = 1L << 56;

    private ReadOnlyMemory<byte> rest = bytes;

    public ReadOnlySpan<byte> Rest => rest.Span;

    public Hdf5Block Copy() => new(storage, rest);

    public Hdf5Block Take(long count)
    {
        var whole = rest;
        Skip(count);
        return new(storage, whole[..(int)count]);
    }

    public Hdf5Block Skip(long count)
    {
        rest = count >= 0 && count <= rest.Length
            ? rest[(int)count..]
            : throw new InvalidDataException("one of its HDF5 structures is shorter than its contents");
        return this;
    }

    public int Byte() => (int)Number(1);

    public int Word() => (int)Number(2);

    /// <summary>An unsigned number, which saturates instead of overflowing.</summary>
    public long Number(int size)
    {
        var digits = rest.Span;
        Skip(size);
        ulong value = 0;
        for (int i = size - 1; i >= 0; i--)
            value = value >= Largest >> 8 ? Largest : value << 8 | digits[i];
        return (long)value;
    }

    public long Length() => Number(storage.LengthSize);

    public long Address() => NumberOrUndefined(storage.AddressSize);

    public long NumberOrUndefined(int size)
    {
        var digits = rest.Span;
        long value = Number(size);
        return digits[..size].ContainsAnyExcept(byte.MaxValue) ? value : Hdf5Storage.Undefined;
    }

    /// <summary>The text from here to the first zero byte, or to the end.</summary>
    public string Text()
    {
        int end = Rest.IndexOf((byte)0);
        var text = end < 0 ? Rest : Rest[..end];
        storage.Spend(text.Length);
        return Encoding.UTF8.GetString(text);
    }

    public Hdf5Block Expect(ReadOnlySpan<byte> signature) => Rest.StartsWith(signature)
        ? Skip(signature.Length)
        : throw new InvalidDataException(
            $"an HDF5 structure of the kind {Encoding.ASCII.GetString(signature)} is not in its place");

    /// <summary>Compares the checksum in the last four bytes, and drops it.</summary>
    public Hdf5Block Verified()
    {
        var content = Take(rest.Length - 4);
        Hdf5Checksums.Compare(Hdf5Checksums.Lookup3(content.Rest) == BinaryPrimitives.ReadUInt32LittleEndian(Rest));
        rest = content.rest;
        return this;
    }
}

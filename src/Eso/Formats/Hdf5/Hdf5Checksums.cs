using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Eso.Formats.Hdf5;

internal static class Hdf5Checksums
{
    public static void Compare(bool equal)
    {
        if (!equal)
            throw new InvalidDataException("its bytes do not match their checksum");
    }

    /// <summary>
    /// Bob Jenkins' lookup3 hash, which guards the structures of HDF5 1.8 and later. Its three words take turns.
    /// </summary>
    public static uint Lookup3(ReadOnlySpan<byte> bytes)
    {
        uint a = 0xdeadbeef + (uint)bytes.Length, b = a, c = a;
        Span<byte> padded = stackalloc byte[12];
        while (!bytes.IsEmpty)
        {
            int count = Math.Min(12, bytes.Length);
            padded.Clear();
            bytes[..count].CopyTo(padded);
            bytes = bytes[count..];
            a += BinaryPrimitives.ReadUInt32LittleEndian(padded);
            b += BinaryPrimitives.ReadUInt32LittleEndian(padded[4..]);
            c += BinaryPrimitives.ReadUInt32LittleEndian(padded[8..]);
            if (bytes.IsEmpty)
            {
                foreach (byte turn in (ReadOnlySpan<byte>)[14, 11, 25, 16, 4, 14, 24])
                    (a, b, c) = (b, (c ^ b) - BitOperations.RotateLeft(b, turn), a);
                return b;
            }
            foreach (byte turn in (ReadOnlySpan<byte>)[4, 6, 8, 16, 19, 4])
                (a, b, c) = (b, c + b, (a - c) ^ BitOperations.RotateLeft(c, turn));
        }
        return c;
    }

    /// <summary>Whether a chunk ends in the two Fletcher sums of its big-endian 16-bit words.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool EndsInFletcher32(ReadOnlySpan<byte> chunk)
    {
        const int Modulus = ushort.MaxValue;
        if (chunk.Length < 4)
            return false;
        var bytes = chunk[..^4];
        long sum = 0, sumOfSums = 0;
        for (int i = 0; i < bytes.Length; i += 2)
        {
            sum += bytes[i] << 8 | (i + 1 < bytes.Length ? bytes[i + 1] : 0);
            sumOfSums += sum;
            if ((i & 0xffff) == 0)
                (sum, sumOfSums) = (sum % Modulus, sumOfSums % Modulus);
        }
        return (sum - BinaryPrimitives.ReadUInt16LittleEndian(chunk[^4..])) % Modulus == 0
            && (sumOfSums - BinaryPrimitives.ReadUInt16LittleEndian(chunk[^2..])) % Modulus == 0;
    }
}

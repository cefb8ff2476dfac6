namespace Eso.Formats.Meshes;

/// <summary>VTK's arrays of bits, which fill each byte from its highest bit.</summary>
internal static class VtkBits
{
    public static double[] Unpack(ReadOnlySpan<byte> bytes, int count)
    {
        double[] values = new double[count];
        for (int i = 0; i < count; i++)
            values[i] = bytes[i / 8] >> (7 - i % 8) & 1;
        return values;
    }
}

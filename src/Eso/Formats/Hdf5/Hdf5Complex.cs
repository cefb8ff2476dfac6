namespace Eso.Formats.Hdf5;

/// <summary>
/// The two parts of a complex element, each as a type that reads it from the whole element. HDF5 2.0 has a class for
/// them. Before that they are a record: r and i in h5py, real and imag in MATLAB and Octave.
/// </summary>
internal sealed record Hdf5Complex(Hdf5Type Real, Hdf5Type Imaginary)
{
    private const int Integer = 0, Float = 1, Record = 6, Complex = 11;
    private const int HomogeneousAndRectangular = 1, LargestRecord = 255;

    /// <summary>Null for any other type.</summary>
    public static Hdf5Complex? Parse(Hdf5Block message)
    {
        var (version, kind) = Math.DivRem(message.Byte(), 16);
        long flags = message.Number(3);
        long size = message.Number(4);
        if (size > LargestRecord)
            return null;
        if (kind == Complex && flags == HomogeneousAndRectangular && Number(message) is { } part)
            return Of(part, 0, part.Element.Size, (int)size);
        if (kind != Record || flags != 2)
            return null;
        if (Member(message, version) is not { } a || Member(message, version) is not { } b)
            return null;
        if (a.Name is ['i', ..])
            (a, b) = (b, a);
        bool arePartNames = (a.Name, b.Name) is ("r", "i") or ("re", "im") or ("real", "imag" or "imaginary");
        return arePartNames && a.Type == b.Type ? Of(a.Type, a.Offset, b.Offset, (int)size) : null;
    }

    private static Hdf5Complex Of(Hdf5Type part, long real, long imaginary, int size)
    {
        if (Math.Max(real, imaginary) + part.Element.Size > size || Math.Abs(real - imaginary) < part.Element.Size)
            throw new InvalidDataException("the parts of a complex number do not fit in it");
        Hdf5Type At(long offset) => part with { Element = part.Element.InRecord((int)offset, size) };
        return new(At(real), At(imaginary));
    }

    private static (string Name, long Offset, Hdf5Type Type)? Member(Hdf5Block message, int version)
    {
        string name = message.Text().ToLowerInvariant();
        if (name is not ("r" or "i" or "re" or "im" or "real" or "imag" or "imaginary"))
            return null;

        // Early versions pad the name to eight bytes. The first also gives each member a rank and a shape.
        message.Skip(version < 3 ? (name.Length + 8) & ~7 : name.Length + 1);
        long offset = message.Number(version < 3 ? 4 : 1);
        if (version == 1 && message.Take(28).Byte() != 0)
            return null;
        return Number(message) is { } type ? (name, offset, type) : null;
    }

    private static Hdf5Type? Number(Hdf5Block message) =>
        (message.Copy().Byte() & 15) is Integer or Float ? Hdf5Type.Parse(message) : null;
}

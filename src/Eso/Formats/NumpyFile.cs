namespace Eso.Formats;

/// <summary>A file whose arrays are each in the .npy format.</summary>
internal abstract class NumpyFile(string path, Stream stream) : ArrayFile(path, stream)
{
    protected void AddArray(string name, Func<ByteReader> open)
    {
        using var reader = open();
        var header = NpyHeader.Read(reader);
        if (header.Type is not { } type)
        {
            Skip(name, header.WhyUnusable);
            return;
        }

        long needed = Shapes.Count(header.Shape) * type.Size * (header.IsComplex ? 2 : 1);
        long present = reader.Length - reader.Position;
        string dtype = header.IsComplex ? ComplexVariable.TypeOf(type.Name) : type.Name;
        string sizes =
            $"'{name}' is {dtype} {Shapes.Text(header.Shape)}, which takes {needed} bytes, and {present} are there";
        if (present < needed)
            throw InputFile.CutShort(FilePath, sizes);
        if (present > needed)
        {
            throw new InputException(
                $"{FilePath} is damaged, or has several arrays appended: {sizes}. Save it again with numpy.savez.");
        }
        long[] strides = Shapes.Strides(header.Shape, columnMajor: header.FortranOrder);
        var layout = new StridedLayout(type, BigEndian: header.Descr[0] == '>', reader.Position, strides);
        Add(header.IsComplex
            ? StridedVariable.Complex(FilePath, name, header.Shape, layout, open)
            : new StridedVariable(FilePath, name, header.Shape, layout, open));
    }
}

/// <summary>What numpy.save writes: one array.</summary>
internal sealed class NpyFile : NumpyFile
{
    public NpyFile(string path, Stream stream) : base(path, stream)
    {
        InputFile.Expect(path, stream, NpyHeader.Magic, "a NumPy .npy file");
        AddArray(Path.GetFileNameWithoutExtension(path), () =>
        {
            stream.Position = 0;
            return new ByteReader(stream, stream.Length, leaveOpen: true);
        });
    }
}

/// <summary>What numpy.savez and numpy.savez_compressed write: a zip archive of .npy files.</summary>
internal sealed class NpzFile : NumpyFile
{
    public NpzFile(string path, Stream stream) : base(path, stream)
    {
        foreach (var member in ZipMember.List(path, stream, "a NumPy .npz archive"))
        {
            // macOS zips each file's attributes under the file's own extension.
            bool attributes = member.Name.StartsWith("__MACOSX/", StringComparison.Ordinal);
            if (!attributes && member.Name.EndsWith(".npy", StringComparison.OrdinalIgnoreCase))
                AddArray(member.Name[..^4], member.Open);
            else
                Skip(member.Name, "it is not a NumPy array");
        }
    }
}

namespace Eso.Formats;

/// <summary>What MATLAB's save writes with -v6 or -v7, and scipy.io.savemat: a list of variables, each perhaps compressed.</summary>
internal sealed class Mat5File : ArrayFile
{
    private const int Cell = 1, Struct = 2, Text = 4, Sparse = 5, FirstNumeric = 6, LastNumeric = 15, Opaque = 17;
    private const int LogicalFlag = 0x200, ComplexFlag = 0x800;

    private readonly bool bigEndian;

    public Mat5File(string path, Stream stream, bool bigEndian) : base(path, stream)
    {
        this.bigEndian = bigEndian;
        byte[] tag = new byte[8];
        for (long next = MatlabFile.HeaderBytes; next < stream.Length;)
        {
            stream.Position = next;
            stream.ReadExactly(tag);
            bool compressed = Mat5Reader.Word(tag, bigEndian) == Mat5Reader.Compressed;
            long start = compressed ? next + 8 : next, end = next + 8 + Mat5Reader.Word(tag.AsSpan(4), bigEndian);
            if (end > stream.Length)
                throw InputFile.CutShort(path, $"a variable ends at byte {end}, and there are {stream.Length}");

            Mat5Reader Open() => new(stream, start, end, compressed, bigEndian);
            using var reader = Open();
            AddMatrix(reader, reader.Tag(0, reader.Bytes.Length), null, 0, Open);
            next = end;
        }
    }

    /// <summary>A matrix is its flags, its shape, its name (empty in a struct's field) and its content.</summary>
    private void AddMatrix(Mat5Reader reader, Mat5Tag matrix, string? field, int depth, Func<Mat5Reader> open)
    {
        if (matrix.Type != Mat5Reader.Matrix)
            throw new InvalidDataException($"an element of type {matrix.Type} stands in place of a variable");
        if (depth > FileLimits.Nesting || Variables.Count + Skipped.Count >= FileLimits.Entries)
            throw new InvalidDataException($"it has more than {FileLimits.Nesting} levels or {FileLimits.Entries} entries");
        if (matrix.Length == 0 && field is not null)
        {
            Skip(field, "it was never given a value");
            return;
        }

        long end = matrix.Start + matrix.Length;
        var tag = reader.Tag(matrix.Start, end);
        int flags = reader.Numbers(tag, 2) is [var first, _] ? (int)(long)first : throw new InvalidDataException("a variable has no flags");
        int kind = flags & 0xff;
        int[] shape = kind == Opaque ? [] : Array.ConvertAll(reader.Numbers(tag = reader.Tag(tag.End, end), FileLimits.Rank), n => (int)n);
        tag = reader.Tag(tag.End, end);
        string name = field ?? reader.Name(tag.Length);
        if (shape.Any(n => n < 0) || (kind == Sparse && shape.Length != 2))
            throw new InvalidDataException($"'{name}' has the shape {Shapes.Text(shape)}");

        // MATLAB keeps the insides of its objects in a variable with no name.
        if (name.Length == 0)
            return;
        if (kind == Struct && Shapes.Count(shape) == 1)
            AddFields(reader, tag.End, end, name, depth, open);
        else if (kind is < Sparse or > LastNumeric)
            Skip(name, MatlabFile.WhyUnusable(kind switch { Cell => "cell", Struct => "struct", Text => "char", _ => "object" }));
        else if ((flags & ComplexFlag) != 0)
            Skip(name, MatlabFile.WhyUnusable("complex"));
        else if (kind >= FirstNumeric)
            AddDense(reader.Tag(tag.End, end), name, shape, open);
        else
            AddSparse(tag.End, end, name, shape, (flags & LogicalFlag) != 0, open);
    }

    private void AddFields(Mat5Reader reader, long start, long end, string name, int depth, Func<Mat5Reader> open)
    {
        var tag = reader.Tag(start, end);
        long width = reader.Numbers(tag, 1) is [var n] ? (long)n : 0;
        tag = reader.Tag(tag.End, end);
        if (tag.Length > 0 && (width <= 0 || tag.Length / width > FileLimits.Entries))
            throw new InvalidDataException($"the list of the fields of '{name}' is wrong");
        var fields = new List<string>();
        for (long at = 0; at < tag.Length; at += width)
            fields.Add(reader.Name(width));
        foreach (string field in fields)
            AddMatrix(reader, tag = reader.Tag(tag.End, end), $"{name}/{field}", depth + 1, open);
    }

    // The stored type may be narrower than the class: MATLAB saves small whole doubles as bytes.
    private void AddDense(Mat5Tag values, string name, int[] shape, Func<Mat5Reader> open)
    {
        var type = Mat5Reader.NumberType(values);
        if (Shapes.Count(shape) * type.Size != values.Length)
            throw new InvalidDataException($"'{name}' is {type.Name} {Shapes.Text(shape)}, but has {values.Length} bytes");
        Add(new DenseVariable(FilePath, name, shape, new(type, bigEndian, values.Start, Shapes.Strides(shape, columnMajor: true)), open));
    }

    // The values of a logical matrix are all ones, and MATLAB mislabels their type.
    private void AddSparse(long start, long end, string name, int[] shape, bool logical, Func<Mat5Reader> open) =>
        Add(new SparseVariable(FilePath, name, shape, (logical ? ElementType.UInt8 : ElementType.Float64).Name, () =>
        {
            using var reader = open();
            long next = start;
            double[] List()
            {
                var tag = reader.Tag(next, end);
                next = tag.End;
                return reader.Numbers(tag, Array.MaxLength);
            }

            var columns = new SparseColumns(List(), List(), logical ? null : List());
            reader.Finish();
            return columns;
        }));

    private sealed class DenseVariable(string path, string name, int[] shape, StridedLayout layout, Func<Mat5Reader> open)
        : ArrayVariable(path, name, shape, layout.Type.Name)
    {
        protected override void Gather(IReadOnlyList<AxisRange> selection, IRunSink sink)
        {
            using var reader = open();
            StridedGather.Run(reader.Bytes, layout, selection, sink);
            reader.Finish();
        }
    }
}

namespace Eso.Formats;

/// <summary>
/// What MATLAB's save writes with -v6 or -v7, and scipy.io.savemat: a list of variables, each perhaps compressed.
/// </summary>
internal sealed class Mat5File : ArrayFile
{
    private const int Cell = 1, Struct = 2, Text = 4, Sparse = 5, LastNumeric = 15, Opaque = 17;
    private const int SingleClass = 7;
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
            long start = compressed ? next + 8 : next;
            long end = next + 8 + Mat5Reader.Word(tag.AsSpan(4), bigEndian);
            if (end > stream.Length)
                throw InputFile.CutShort(path, $"a variable ends at byte {end}, and there are {stream.Length}");

            var element = new Element(() => new(stream, start, end, compressed, bigEndian));
            using var reader = element.Open();
            AddMatrix(reader, reader.Tag(0, reader.Bytes.Length), null, 0, element);
            next = end;
        }
    }

    /// <summary>A matrix is its flags, its shape, its name (empty in a struct's field) and its content.</summary>
    private void AddMatrix(Mat5Reader reader, Mat5Tag matrix, string? field, int depth, Element element)
    {
        if (matrix.Type != Mat5Reader.Matrix)
            throw new InvalidDataException($"an element of type {matrix.Type} stands in place of a variable");
        CountEntries(1, depth);
        if (matrix.Length == 0 && field is not null)
        {
            Skip(field, "it was never given a value");
            return;
        }

        long end = matrix.Start + matrix.Length;
        var tag = reader.Tag(matrix.Start, end);
        if (reader.Numbers(tag, 2) is not [var flagWord, _])
            throw new InvalidDataException("a variable has no flags");
        int flags = (int)(long)flagWord;
        int kind = flags & 0xff;
        int[] shape = [];
        if (kind != Opaque)
        {
            tag = reader.Tag(tag.End, end);
            shape = Array.ConvertAll(reader.Numbers(tag, FileLimits.Rank), n => (int)n);
        }
        tag = reader.Tag(tag.End, end);
        string name = field ?? reader.Name(tag.Length);
        if (shape.Any(n => n < 0) || (kind == Sparse && shape.Length != 2))
            throw new InvalidDataException($"'{name}' has the shape {Shapes.Text(shape)}");

        // MATLAB keeps the insides of its objects in a variable with no name.
        if (name.Length == 0)
            return;
        if (kind == Struct && Shapes.Count(shape) > 0)
            AddStructs(reader, tag.End, end, name, shape, depth, element);
        else if (kind is < Sparse or > LastNumeric)
            Skip(name, MatlabFile.WhyUnusable(ClassName(kind)));
        else if (kind == Sparse)
            AddSparse(tag.End, end, name, shape, flags, element);
        else
            AddDense(reader.Tag(tag.End, end), end, name, shape, flags, element);
    }

    private static string ClassName(int kind) =>
        kind switch { Cell => "cell", Struct => "struct", Text => "char", _ => "object" };

    private void AddStructs(
        Mat5Reader reader, long start, long end, string name, int[] shape, int depth, Element element)
    {
        var tag = reader.Tag(start, end);
        long width = reader.Numbers(tag, 1) is [var n] ? (long)n : 0;
        tag = reader.Tag(tag.End, end);
        if (tag.Length > 0 && (width <= 0 || tag.Length / width > FileLimits.Entries))
            throw new InvalidDataException($"the list of the fields of '{name}' is wrong");
        var fields = new List<string>();
        for (long at = 0; at < tag.Length; at += width)
            fields.Add(reader.Name(width));
        void AddFields(int index, string owner)
        {
            foreach (string field in fields)
            {
                tag = reader.Tag(tag.End, end);
                AddMatrix(reader, tag, $"{owner}/{field}", depth + 1, element);
            }
        }

        if (fields.Count == 0)
            Skip(name, MatlabFile.WhyUnusable("struct"));
        else if (Shapes.Count(shape) == 1)
            AddFields(0, name);
        else if (HasRoomFor(Shapes.Count([.. shape, fields.Count])))
            AddStructArray(name, shape, AddFields, read => element.Read(_ => read()));
        else
            Skip(name, MatlabFile.TooManyStructs);
    }

    private void AddDense(Mat5Tag values, long end, string name, int[] shape, int flags, Element element)
    {
        var layout = DenseLayout(values, name, shape);
        var real = new DenseVariable(FilePath, name, shape, layout.Type.Name, element, _ => layout);
        if ((flags & ComplexFlag) == 0)
        {
            Add(real);
            return;
        }

        // The imaginary parts follow all the real ones, which opening must not inflate.
        StridedLayout Second(Mat5Reader reader) => DenseLayout(reader.Tag(values.End, end), name, shape);
        var imaginary = new DenseVariable(FilePath, name, shape, real.DType, element, Second);
        string dtype = (flags & 0xff) == SingleClass ? ComplexVariable.Complex64 : ComplexVariable.Complex128;
        Add(new ComplexVariable(FilePath, real, imaginary, dtype, read => element.Read(_ => read())));
    }

    // The stored type may be narrower than the class: MATLAB saves small whole doubles as bytes.
    private StridedLayout DenseLayout(Mat5Tag values, string name, int[] shape)
    {
        var type = Mat5Reader.NumberType(values);
        if (Shapes.Count(shape) * type.Size != values.Length)
        {
            throw new InvalidDataException(
                $"'{name}' is {type.Name} {Shapes.Text(shape)}, but has {values.Length} bytes");
        }
        return new(type, bigEndian, values.Start, Shapes.Strides(shape, columnMajor: true));
    }

    // The values of a logical matrix are all ones, and MATLAB mislabels their type.
    private void AddSparse(long start, long end, string name, int[] shape, int flags, Element element)
    {
        bool logical = (flags & LogicalFlag) != 0;
        string dtype = (logical ? ElementType.UInt8 : ElementType.Float64).Name;
        bool isComplex = (flags & ComplexFlag) != 0;
        Add(isComplex
            ? SparseVariable.Complex(FilePath, name, shape, ComplexVariable.Complex128, Columns)
            : new SparseVariable(FilePath, name, shape, dtype, Columns));

        SparseColumns Columns()
        {
            long next = start;
            double[] List(Mat5Reader reader)
            {
                var tag = reader.Tag(next, end);
                next = tag.End;
                return reader.Numbers(tag, Array.MaxLength);
            }

            SparseColumns? columns = null;
            element.Read(reader =>
            {
                columns = new(List(reader), List(reader), logical ? null : List(reader));
                if (isComplex)
                    columns = columns with { Imaginary = List(reader) };
            });
            return columns!;
        }
    }

    /// <summary>One variable of the file, with all the fields in it.</summary>
    private sealed class Element(Func<Mat5Reader> open)
    {
        private Mat5Reader? current;

        public Mat5Reader Open() => open();

        /// <summary>
        /// A read inside another goes on from where that one stands, so an array of structs is inflated once.
        /// </summary>
        public void Read(Action<Mat5Reader> read)
        {
            if (current is not null)
            {
                read(current);
                return;
            }
            using var reader = open();
            try
            {
                current = reader;
                read(reader);
                reader.Finish();
            }
            finally
            {
                current = null;
            }
        }
    }

    private sealed class DenseVariable(
        string path, string name, int[] shape, string dtype, Element element, Func<Mat5Reader, StridedLayout> layout)
        : ArrayVariable(path, name, shape, dtype)
    {
        protected override void Gather(IReadOnlyList<AxisRange> selection, IRunSink sink) =>
            element.Read(reader => StridedGather.Run(reader.Bytes, layout(reader), selection, sink));
    }
}

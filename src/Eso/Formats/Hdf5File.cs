using System.Diagnostics.CodeAnalysis;
using PureHDF;
using PureHDF.Filters;
using PureHDF.VOL.Native;

namespace Eso.Formats;

/// <summary>An HDF5 file. MAT v7.3 is one too, whose datasets have their axes reversed and MATLAB's class in an attribute.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The bounded stream is a view of the file, which the base class closes.")]
internal sealed class Hdf5File : ArrayFile
{
    // Unwritten chunks take no room, so a small file may hold this much whatever its length.
    private const long AlwaysPlausibleBytes = 64 << 20;

    private static readonly string[] NumericClasses =
        ["double", "single", "logical", "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64"];

    private readonly Stream stream;
    private readonly BoundedStream bounded;
    private readonly bool fromMatlab;
    private readonly HashSet<ulong> enclosingGroups = [];
    private int entries;

    public Hdf5File(string path, Stream stream, bool fromMatlab) : base(path, stream)
    {
        (this.stream, this.fromMatlab) = (stream, fromMatlab);
        bounded = new(stream, stream.Length);
        Run(() =>
        {
            var file = H5File.Open(new BufferedStream(bounded), leaveOpen: true);
            if (Hdf5Internals.ClaimedLength(file) is var claimed && claimed > (ulong)stream.Length)
                throw InputFile.CutShort(path, $"it should have {claimed} bytes, and there are {stream.Length}");
            AddGroup(file, "");
            return file;
        });
    }

    private T Run<T>(Func<T> read)
    {
        bounded.Budget = (16 << 20) + 256 * stream.Length;
        return Hdf5Internals.Guard(read);
    }

    private void AddGroup(IH5Group group, string prefix)
    {
        ulong address = Hdf5Internals.Address(group);
        if (!enclosingGroups.Add(address))
            return;
        foreach (var link in Hdf5Internals.Links(group))
        {
            if (enclosingGroups.Count > FileLimits.Nesting || ++entries > FileLimits.Entries)
                throw new InvalidDataException($"it has more than {FileLimits.Nesting} levels or {FileLimits.Entries} entries");

            // MATLAB keeps the contents of cells and objects in #refs# and #subsystem#.
            if (fromMatlab && link.Name.StartsWith('#'))
                continue;
            if (link.Open is null)
                Skip(prefix + link.Name, "it is a link to another name or another file, and links are not followed");
            else
                AddEntry(link.Open(), prefix + link.Name);
        }
        enclosingGroups.Remove(address);
    }

    private void AddEntry(IH5Object item, string name)
    {
        bool Has(string attribute) => fromMatlab && item.AttributeExists(attribute);
        string? matlabClass = Has("MATLAB_class") ? item.Attribute("MATLAB_class").Read<string>() : null;
        if (item is IH5Group sparse && Has("MATLAB_sparse"))
            AddSparse(sparse, name);
        else if (item is IH5Group group && matlabClass is null or "struct")
            AddGroup(group, name + "/");
        else if (matlabClass is not null && !NumericClasses.Contains(matlabClass))
            Skip(name, MatlabFile.WhyUnusable(matlabClass));
        else if (item is NativeDataset dataset && Variable(dataset, name) is { } variable)
            Add(Has("MATLAB_empty") ? Empty(variable) : variable);
    }

    // MATLAB stores an empty array's shape in place of its values.
    private StridedVariable Empty(ArrayVariable stored)
    {
        int[] shape = Shapes.Count(stored.Shape) <= FileLimits.Rank ? Array.ConvertAll(stored.Read().Values, n => checked((int)n)) : [];
        return Shapes.Count(shape) == 0 && shape.All(n => n >= 0)
            ? Strided(stored.Name, shape, ElementType.Float64, false, 0, () => new(Stream.Null, 0))
            : throw new InvalidDataException($"'{stored.Name}' is marked as empty, and is not");
    }

    private void AddSparse(IH5Group group, string name)
    {
        var parts = Hdf5Internals.Links(group).ToDictionary(link => link.Name, link => link.Open?.Invoke() as NativeDataset);
        ArrayVariable? Part(string key) => parts.GetValueOrDefault(key) is { } dataset ? Variable(dataset, name) : null;

        // A matrix of zeros has no rows and no values.
        var values = Part("data");
        if (values is null && parts.ContainsKey("data"))
            return;
        var (rows, starts) = (Part("ir"), Part("jc") ?? throw new InvalidDataException($"the sparse matrix '{name}' has no columns"));
        int[] shape = [checked((int)group.Attribute("MATLAB_sparse").Read<ulong>()), checked((int)(uint)(Shapes.Count(starts.Shape) - 1))];
        Add(new SparseVariable(FilePath, name, shape, values?.DType ?? ElementType.Float64.Name,
            () => new(rows?.Read().Values ?? [], starts.Read().Values, values?.Read().Values ?? [])));
    }

    /// <summary>Null if the dataset is skipped.</summary>
    private ArrayVariable? Variable(NativeDataset dataset, string name)
    {
        ArrayVariable? Skipping(string reason)
        {
            Skip(name, reason);
            return null;
        }

        var (type, bigEndian) = Hdf5Internals.NumberType(dataset);
        if (type is null)
            return Skipping(WhyNotNumbers(dataset.Type));
        var space = dataset.Space;
        if (space.Type == H5DataspaceType.Null)
            return Skipping("it has no values");
        if (space.Rank > FileLimits.Rank || space.Dimensions.Any(n => n > int.MaxValue))
            return Skipping($"it has more than {FileLimits.Rank} axes, or one longer than {int.MaxValue}");
        if (space.Dimensions.Zip(space.MaxDimensions).Any(axis => axis.First > axis.Second))
            throw new InvalidDataException($"'{name}' is larger than its own largest size");

        int[] shape = AsShown(space.Dimensions);
        long bytes = Shapes.Count(shape) * type.Size;
        switch (dataset.Layout.Class)
        {
            case var _ when bytes == 0:
                return Strided(name, shape, type, bigEndian, 0, () => new(Stream.Null, 0));
            case H5DataLayoutClass.Compact when bytes <= ushort.MaxValue:
                return Strided(name, shape, type, bigEndian, 0, () => new(new MemoryStream(Run(() => dataset.Read<byte[]>())), bytes));
            case H5DataLayoutClass.Contiguous when Hdf5Internals.Start(dataset) is { } start:
                if (bytes > stream.Length - start)
                    throw InputFile.CutShort(FilePath, $"'{name}' takes {bytes} bytes from byte {start}, and there are {stream.Length}");
                return Strided(name, shape, type, bigEndian, start, () => new(new BoundedStream(stream, start + bytes), start + bytes));
            case H5DataLayoutClass.Chunked:
                foreach (var (id, filter) in Hdf5Internals.Filters(dataset))
                {
                    if (id is not (DeflateFilter.Id or ShuffleFilter.Id or Fletcher32Filter.Id or LzfFilter.Id))
                        return Skipping($"it is packed by the filter {$"{id} {filter}".Trim()}, and only gzip and lzf can be unpacked");
                    if (id == LzfFilter.Id)
                        H5Filter.Register(new LzfFilter());
                }

                // PureHDF would give the wrong chunks.
                if (Hdf5Internals.HasArrayIndex(dataset) && !space.Dimensions.Skip(1).SequenceEqual(space.MaxDimensions.Skip(1)))
                    return Skipping("it can grow along an axis other than its first, in the layout of HDF5 1.10, which is not supported");
                int[] chunk = AsShown(dataset.Layout.Chunks);
                if (chunk.Length != shape.Length || chunk.Contains(0))
                    throw new InvalidDataException($"'{name}' has chunks of the shape {Shapes.Text(chunk)}");
                long plausible = Math.Max(AlwaysPlausibleBytes, FileLimits.Expansion * stream.Length);
                if (Math.Max(bytes, Shapes.Count(chunk) * type.Size) > plausible)
                    return Skipping($"the file is too small to hold its shape, {Shapes.Text(shape)} in chunks of {Shapes.Text(chunk)}");
                return new ChunkedVariable(FilePath, name, shape, new(type, bigEndian, chunk, fromMatlab), dataset, Run);
            default:
                return Skipping("its values were never written, or lie in other files");
        }
    }

    private string WhyNotNumbers(IH5DataType type) => type.Class switch
    {
        H5DataTypeClass.String => "it holds text",
        H5DataTypeClass.VariableLength => "it holds text or lists of varying length",
        H5DataTypeClass.Compound when type.Compound.Members is [{ Name: "real" or "r" }, _] => MatlabFile.WhyUnusable("complex"),
        H5DataTypeClass.Compound => "it holds records with named fields",
        H5DataTypeClass.Reference => fromMatlab ? "it is a field of an array of structs" : "it holds references",
        _ => "its elements are not ordinary numbers",
    };

    private int[] AsShown(ulong[] dimensions) =>
        [.. (fromMatlab ? Enumerable.Reverse(dimensions) : dimensions).Select(n => checked((int)n))];

    private StridedVariable Strided(string name, int[] shape, ElementType type, bool bigEndian, long start, Func<ByteReader> open) =>
        new(FilePath, name, shape, new(type, bigEndian, start, Shapes.Strides(shape, columnMajor: fromMatlab)), open);
}

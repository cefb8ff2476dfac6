using Eso.Formats.NetCdf;

namespace Eso.Formats.Hdf5;

/// <summary>
/// An HDF5 file. MAT v7.3 is one too, whose datasets have their axes reversed and MATLAB's class in an attribute.
/// </summary>
internal sealed class Hdf5File : ArrayFile
{
    private static readonly string[] NumericClasses =
        ["double", "single", "logical", "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64"];

    private readonly Hdf5Storage storage;
    private readonly bool fromMatlab;
    private readonly HashSet<long> enclosingGroups = [];

    public Hdf5File(string path, Stream stream, long superblock, bool fromMatlab) : base(path, stream)
    {
        storage = new(path, stream, superblock);
        this.fromMatlab = fromMatlab;
        try
        {
            var root = new Hdf5Object(storage, storage.Root);
            if (!root.IsGroup)
                throw new InvalidDataException("its root is not a group");
            AddGroup(root, null);
        }
        catch (UnusableEntryException e)
        {
            throw new InputException($"{path} cannot be used: {e.Message}. Copy its arrays to a new file.", e);
        }
    }

    private void AddGroup(Hdf5Object group, string? name)
    {
        if (!enclosingGroups.Add(group.Address))
            throw new UnusableEntryException("it is a link to a group that it lies in");
        try
        {
            // MATLAB keeps the contents of cells and objects in #refs# and #subsystem#.
            foreach (var link in group.Links().Where(link => !(fromMatlab && link.Name.StartsWith('#'))))
                AddEntry(link.Address, name is null ? link.Name : $"{name}/{link.Name}", name);
        }
        finally
        {
            enclosingGroups.Remove(group.Address);
        }
    }

    private void AddEntry(long address, string name, string? parent)
    {
        CountEntries(1, enclosingGroups.Count);
        storage.Spend(name.Length);
        try
        {
            if (address == Hdf5Storage.Undefined)
                throw new UnusableEntryException(Hdf5Link.NotFollowed);
            AddObject(new(storage, address), name, parent);
        }
        catch (UnusableEntryException e)
        {
            Skip(name, e.Message);
        }
    }

    private void AddObject(Hdf5Object item, string name, string? parent)
    {
        var attributes = fromMatlab ? item.Attributes() : [];
        string? matlabClass = attributes.GetValueOrDefault("MATLAB_class")?.Text();
        bool mayBeField = fromMatlab && matlabClass is null;
        if (item.IsGroup && attributes.TryGetValue("MATLAB_sparse", out var rows))
            AddSparse(item, name, rows.Numbers() is [var count] ? count : double.NaN);
        else if (item.IsGroup && matlabClass is null or "struct")
            AddGroup(item, name);
        else if (matlabClass is not null && !NumericClasses.Contains(matlabClass))
            Skip(name, MatlabFile.WhyUnusable(matlabClass));
        else if (item.Has(Hdf5Message.Type) && !item.Has(Hdf5Message.Space) && !item.Has(Hdf5Message.Layout))
            Skip(name, "it is a named type, with no values");
        else if (mayBeField && parent is not null && Hdf5Type.IsReference(item.Get(Hdf5Message.Type)))
            AddFieldOfStructs(item, parent, name[parent.Length..]);
        else if (!fromMatlab)
            Add(Unpacked(Variable(item, name), item.Attributes()));
        else
            Add(attributes.ContainsKey("MATLAB_empty") ? Empty(Variable(item, name)) : Variable(item, name));
    }

    private ArrayVariable Variable(Hdf5Object dataset, string name)
    {
        ArrayVariable Of(Hdf5Type type) =>
            new Hdf5Dataset(FilePath, storage, dataset, name, type, reversed: fromMatlab).Variable();
        if (Hdf5Complex.Parse(dataset.Get(Hdf5Message.Type)) is not var (real, imaginary))
            return Of(Hdf5Type.Parse(dataset.Get(Hdf5Message.Type)));
        return new ComplexVariable(FilePath, Of(real), Of(imaginary), ComplexVariable.TypeOf(real.Element.Name));
    }

    private ArrayVariable Unpacked(ArrayVariable stored, Dictionary<string, Hdf5Attribute> attributes)
    {
        var packing = Packing.Of(stored.DType, name => attributes.GetValueOrDefault(name)?.Value(), defaultFill: null);
        return packing.ChangesNothing ? stored : new UnpackedVariable(FilePath, stored, packing);
    }

    // In an array of structs, a field holds the address of each element's value.
    private void AddFieldOfStructs(Hdf5Object field, string name, string suffix)
    {
        var type = new Hdf5Type(storage.AddressSize == 8 ? ElementType.UInt64 : ElementType.UInt32, BigEndian: false);
        var stored = new Hdf5Dataset(FilePath, storage, field, name + suffix, type, reversed: false).Variable();
        if (!HasRoomFor(Shapes.Count(stored.Shape)))
            throw new UnusableEntryException(MatlabFile.TooManyStructs);
        double[] addresses = stored.Read().Values;
        int[] shape = [.. Enumerable.Reverse(stored.Shape)];
        AddStructArray(name, shape, (i, element) => AddEntry((long)addresses[i], element + suffix, null));
    }

    // MATLAB stores an empty array's shape in place of its values.
    private StridedVariable Empty(ArrayVariable stored)
    {
        double[] lengths = Shapes.Count(stored.Shape) <= FileLimits.Rank ? stored.Read().Values : [];
        if (!lengths.Contains(0) || !lengths.All(n => n is >= 0 and <= int.MaxValue))
            throw new InvalidDataException($"'{stored.Name}' is marked as empty, and is not");
        int[] shape = Array.ConvertAll(lengths, n => (int)n);
        var layout = new StridedLayout(ElementType.Float64, BigEndian: false, Offset: 0, Shapes.Strides(shape));
        return new(FilePath, stored.Name, shape, layout, () => new(Stream.Null, 0));
    }

    private void AddSparse(Hdf5Object group, string name, double rowCount)
    {
        var links = group.Links().Take(4).ToList();
        ArrayVariable? Part(string key) =>
            links.Find(link => link.Name == key) is { } link ? Variable(new(storage, link.Address), name) : null;

        // A matrix of zeros has no rows and no values.
        var values = Part("data");
        var rows = Part("ir");
        var starts = Part("jc");
        bool hasRowCount = rowCount is >= 0 and <= int.MaxValue;
        if (starts is null || Shapes.Count(starts.Shape) is 0 or > int.MaxValue || !hasRowCount)
            throw new InvalidDataException($"the sparse matrix '{name}' has no valid shape");
        int[] shape = [(int)rowCount, (int)Shapes.Count(starts.Shape) - 1];
        if (values is { IsComplex: true } && rows is not null)
        {
            double[] Parts(int part) =>
                values.Read([.. values.Shape[..^1].Select(AxisRange.All), new(part, 1, 1)]).Values;
            Add(SparseVariable.Complex(FilePath, name, shape, values.DType,
                () => new(rows.Read().Values, starts.Read().Values, Parts(0)) { Imaginary = Parts(1) }));
            return;
        }
        Add(new SparseVariable(FilePath, name, shape, values?.DType ?? ElementType.Float64.Name,
            () => new(rows?.Read().Values ?? [], starts.Read().Values, values?.Read().Values ?? [])));
    }
}

namespace Eso.Formats.Hdf5;

/// <summary>
/// A group or a dataset, for the formats that are built on HDF5. Only what is asked for is read, and only once.
/// </summary>
internal sealed class Hdf5Node
{
    private readonly Hdf5Storage storage;
    private readonly Hdf5Object header;
    private readonly Dictionary<string, Hdf5Node> opened = [];
    private OrderedDictionary<string, long>? links;
    private Dictionary<string, Hdf5Attribute>? attributes;
    private ArrayVariable? variable;

    private Hdf5Node(string path, Hdf5Storage storage, long address, string name)
    {
        (FilePath, Name, this.storage) = (path, name, storage);
        storage.Spend(name.Length);
        header = new(storage, address);
    }

    public string FilePath { get; }

    /// <summary>With the groups that it lies in, joined by '/'. The root's is empty.</summary>
    public string Name { get; }

    public long Address => header.Address;

    public long FileBytes => storage.Stream.Length;

    public bool IsGroup => header.IsGroup;

    public bool IsDataset => header.Has(Hdf5Message.Layout);

    public IEnumerable<string> MemberNames => Links.Keys;

    /// <summary>Without the links that are not followed.</summary>
    public IEnumerable<Hdf5Node> Members => MemberNames.Select(Member).OfType<Hdf5Node>();

    public Dictionary<string, Hdf5Attribute> Attributes => attributes ??= Guard(header.Attributes);

    /// <summary>NetCDF stores text as arrays of single characters.</summary>
    public bool HoldsCharacters => header.Get(Hdf5Message.Type).Rest is [var kind, _, _, _, 1, 0, 0, 0, ..]
        && (kind & 15) == 3;

    private OrderedDictionary<string, long> Links => links ??= Guard(() =>
    {
        var found = new OrderedDictionary<string, long>();
        foreach (var (name, address) in header.Links())
        {
            if (!found.TryAdd(name, address))
                throw new InvalidDataException($"a group has two members named '{name}'");
        }
        return found;
    });

    /// <summary>Null if this is no HDF5 file.</summary>
    public static Hdf5Node? Root(string path, Stream stream)
    {
        if (Hdf5Storage.FindSuperblock(stream) is not { } superblock)
            return null;
        var storage = new Hdf5Storage(path, stream, superblock);
        var root = new Hdf5Node(path, storage, storage.Root, "");
        return root.IsGroup ? root : throw new InvalidDataException("its root is not a group");
    }

    /// <summary>Refuses any other file as not being <paramref name="format"/>.</summary>
    public static Hdf5Node Root(string path, Stream stream, string format)
    {
        if (Root(path, stream) is { } root)
            return root;
        InputFile.Expect(path, stream, Hdf5Storage.Signature, format);
        throw new EndOfStreamException();
    }

    /// <summary>The member at a path such as "Mesh/0/points". Null if there is none, or a link stands for it.</summary>
    public Hdf5Node? Find(string path) => path
        .Split('/', StringSplitOptions.RemoveEmptyEntries)
        .Aggregate((Hdf5Node?)this, (node, name) => node?.Member(name));

    public string NameOf(string member) => Name == "" ? member : $"{Name}/{member}";

    public StoredAttribute? Attribute(string name) => Attributes.GetValueOrDefault(name)?.Value();

    /// <summary>Characters are shown as bytes. Throws <see cref="UnusableEntryException"/>.</summary>
    public Hdf5Dataset Dataset(string name, int[]? grown = null)
    {
        if (!IsDataset)
            throw new UnusableEntryException(IsGroup ? "it is a group" : "it is a named type, with no values");
        var type = HoldsCharacters ? new(ElementType.UInt8, false) : Hdf5Type.Parse(header.Get(Hdf5Message.Type));
        return new(FilePath, storage, header, name, type, reversed: false) { Grown = grown };
    }

    /// <summary>Its numbers. Throws <see cref="UnusableEntryException"/>.</summary>
    public ArrayVariable Variable() => variable ??= IsDataset && HoldsCharacters
        ? throw new UnusableEntryException("it holds text")
        : Dataset(Name).Variable();

    /// <summary>The numbers of a member that the file cannot do without.</summary>
    public ArrayVariable Required(string path) => Find(path) is { } member
        ? member.Guard(member.Variable)
        : throw new InvalidDataException($"it has no dataset '{NameOf(path)}'");

    private Hdf5Node? Member(string name)
    {
        if (opened.TryGetValue(name, out var member))
            return member;
        if (!Links.TryGetValue(name, out long address) || address == Hdf5Storage.Undefined)
            return null;
        return opened[name] = new(FilePath, storage, address, NameOf(name));
    }

    private T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (UnusableEntryException e)
        {
            throw new InputException(
                $"{FilePath}: '/{Name}' cannot be used: {e.Message}. Copy the file's arrays to a new file.", e);
        }
    }
}

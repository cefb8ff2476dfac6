namespace Eso.Formats.Hdf5;

internal enum Hdf5Message
{
    Space = 1, LinkInfo = 2, Type = 3, OldFill = 4, Fill = 5, Link = 6, ExternalFiles = 7, Layout = 8, Filters = 11, Attribute = 12,
    Continuation = 16, SymbolTable = 17, AttributeInfo = 21,
}

/// <summary>A member of a group. The address is undefined for a soft or an external link.</summary>
internal sealed record Hdf5Link(string Name, long Address);

/// <summary>The header of a group, a dataset or a named type: a list of messages, in one or more pieces.</summary>
internal sealed class Hdf5Object
{
    private const int SharedFlag = 2;

    private readonly Hdf5Storage storage;
    private readonly List<(Hdf5Message Kind, int Flags, Hdf5Block Content)> messages = [];

    public Hdf5Object(Hdf5Storage storage, long address)
    {
        (this.storage, Address) = (storage, address);
        var head = storage.Read(address, 6);
        bool old = head.Rest[0] == 1;
        int flags = old ? 0 : head.Expect("OHDR"u8).Skip(1).Byte();
        int sizeAt = old ? 8 : 6 + ((flags & 32) != 0 ? 16 : 0) + ((flags & 16) != 0 ? 4 : 0), sizeBytes = old ? 4 : 1 << (flags & 3);
        long size = storage.Read(address + sizeAt, sizeBytes).Number(sizeBytes);
        var pieces = new Queue<Hdf5Block>();
        pieces.Enqueue(old
            ? storage.Read(address + 16, size)
            : storage.Read(address, sizeAt + sizeBytes + size + 4).Verified().Skip(sizeAt + sizeBytes));

        var seen = new HashSet<long>();
        int unused = old ? 3 : (flags & 4) != 0 ? 2 : 0, kindBytes = old ? 2 : 1;
        while (pieces.TryDequeue(out var piece))
        {
            while (piece.Rest.Length >= kindBytes + 3 + unused)
            {
                var (kind, length, messageFlags) = ((Hdf5Message)piece.Number(kindBytes), piece.Word(), piece.Byte());
                var content = piece.Skip(unused).Take(length);
                if (kind == Hdf5Message.Continuation)
                {
                    long next = content.Address();
                    if (!seen.Add(next))
                        throw new InvalidDataException("one of its headers leads in a circle");
                    var more = storage.Read(next, content.Length());
                    pieces.Enqueue(old ? more : more.Verified().Expect("OCHK"u8));
                }
                else if (kind != 0)
                {
                    messages.Add((kind, messageFlags, content));
                }
            }
        }
    }

    public long Address { get; }

    public bool IsGroup => Has(Hdf5Message.SymbolTable) || Has(Hdf5Message.LinkInfo);

    public bool Has(Hdf5Message kind) => messages.Exists(message => message.Kind == kind);

    public Hdf5Block Get(Hdf5Message kind) => Find(kind) ?? throw new InvalidDataException($"one of its entries has no {kind} message");

    public Hdf5Block? Find(Hdf5Message kind)
    {
        var (_, flags, content) = messages.Find(message => message.Kind == kind);
        if ((flags & SharedFlag) == 0)
            return content?.Copy();

        // A named type is an object of its own.
        var pointer = content.Copy();
        if ((pointer.Byte(), pointer.Byte()) is not ((2, _) or (3, 2)))
            throw new UnusableEntryException("its description lies in a table of shared messages (h5py can copy it to a plain file)");
        return new Hdf5Object(storage, pointer.Address()).Own(kind).FirstOrDefault();
    }

    /// <summary>Groups have a symbol table by default; with libver='latest' they have links, in the header or in a heap.</summary>
    public IEnumerable<Hdf5Link> Links() => Find(Hdf5Message.SymbolTable) is { } table
        ? Symbols(table.Address(), table.Address())
        : Own(Hdf5Message.Link).Select(Link)
            .Concat(InHeap(Hdf5Message.LinkInfo, orderBytes: 8, idAt: 4).Select(Link).OrderBy(link => link.Name, StringComparer.Ordinal));

    /// <summary>The type and the value of each attribute, by name.</summary>
    public Dictionary<string, (Hdf5Block Type, Hdf5Block Value)> Attributes()
    {
        var attributes = new Dictionary<string, (Hdf5Block, Hdf5Block)>();
        foreach (var message in Own(Hdf5Message.Attribute).Concat(InHeap(Hdf5Message.AttributeInfo, orderBytes: 2, idAt: 0)))
        {
            int version = message.Byte(), name = message.Skip(1).Word(), type = message.Word(), space = message.Word();
            Hdf5Block Next(int size) => message.Take(version == 1 ? (size + 7) & ~7 : size);
            message.Skip(version == 3 ? 1 : 0);
            attributes[Next(name).Text()] = (Next(type), message);
            Next(space);
        }
        return attributes;
    }

    private static Hdf5Link Link(Hdf5Block message)
    {
        int flags = message.Skip(1).Byte(), kind = (flags & 8) != 0 ? message.Byte() : 0;
        message.Skip(((flags & 4) != 0 ? 8 : 0) + ((flags & 16) != 0 ? 1 : 0));
        return new(message.Take(message.Number(1 << (flags & 3))).Text(), kind == 0 ? message.Address() : Hdf5Storage.Undefined);
    }

    private IEnumerable<Hdf5Block> Own(Hdf5Message kind) =>
        messages.Where(message => message.Kind == kind && (message.Flags & SharedFlag) == 0).Select(message => message.Content.Copy());

    private IEnumerable<Hdf5Block> InHeap(Hdf5Message infoKind, int orderBytes, int idAt)
    {
        if (Find(infoKind) is not { } info)
            return [];
        long address = info.Skip((info.Skip(1).Byte() & 1) * orderBytes).Address();
        if (address == Hdf5Storage.Undefined)
            return [];
        var heap = new FractalHeap(storage, address);
        return Hdf5Trees.Version2(storage, info.Address()).Select(record => heap.Find(record.Skip(idAt)));
    }

    private IEnumerable<Hdf5Link> Symbols(long tree, long heap)
    {
        const int SoftLink = 2;
        var head = storage.Read(heap, 8 + 2 * storage.LengthSize + storage.AddressSize).Expect("HEAP"u8).Skip(4);
        long size = head.Length();
        var names = storage.Read(head.Skip(storage.LengthSize).Address(), size);
        foreach (var (_, node) in Hdf5Trees.Version1(storage, tree, storage.LengthSize))
        {
            int count = storage.Read(node, 8).Expect("SNOD"u8).Skip(2).Word();
            var entries = storage.Read(node + 8, count * (storage.LengthSize + storage.AddressSize + 24));
            for (int i = 0; i < count; i++)
            {
                var (name, address) = (names.Copy().Skip(entries.Length()).Text(), entries.Address());
                yield return new(name, entries.Take(24).Number(4) == SoftLink ? Hdf5Storage.Undefined : address);
            }
        }
    }
}

namespace Eso.Formats.Hdf5;

internal enum Hdf5Message
{
    Space = 1,
    LinkInfo = 2,
    Type = 3,
    OldFill = 4,
    Fill = 5,
    Link = 6,
    ExternalFiles = 7,
    Layout = 8,
    Filters = 11,
    Attribute = 12,
    Continuation = 16,
    SymbolTable = 17,
    AttributeInfo = 21,
}

/// <summary>A member of a group. The address is undefined for a soft or an external link.</summary>
internal sealed record Hdf5Link(string Name, long Address)
{
    public const string NotFollowed = "it is a link to another name or another file, and links are not followed";
}

/// <summary>The header of a group, a dataset or a named type: a list of messages, in one or more pieces.</summary>
internal sealed class Hdf5Object
{
    private const int SharedFlag = 2;

    // Flags of a header and of a link, each of which announces an optional field.
    private const int OrderFlag = 4, AttributeLimitsFlag = 16, TimesFlag = 32, LinkKindFlag = 8, CharacterSetFlag = 16;

    private readonly Hdf5Storage storage;
    private readonly List<(Hdf5Message Kind, int Flags, Hdf5Block Content)> messages = [];

    public Hdf5Object(Hdf5Storage storage, long address)
    {
        this.storage = storage;
        Address = address;
        var head = storage.Read(address, 6);
        bool old = head.Rest[0] == 1;
        int flags = old ? 0 : head.Expect("OHDR"u8).Skip(1).Byte();
        int sizeAt = old ? 8 : 6 + BytesIf(flags, TimesFlag, 16) + BytesIf(flags, AttributeLimitsFlag, 4);
        int sizeBytes = old ? 4 : 1 << (flags & 3);
        long size = storage.Read(address + sizeAt, sizeBytes).Number(sizeBytes);
        var pieces = new Queue<Hdf5Block>();
        pieces.Enqueue(old
            ? storage.Read(address + 16, size)
            : storage.Read(address, sizeAt + sizeBytes + size + 4).Verified().Skip(sizeAt + sizeBytes));

        var seen = new HashSet<long>();
        int unused = old ? 3 : BytesIf(flags, OrderFlag, 2);
        int kindBytes = old ? 2 : 1;
        while (pieces.TryDequeue(out var piece))
        {
            while (piece.Rest.Length >= kindBytes + 3 + unused)
            {
                var kind = (Hdf5Message)piece.Number(kindBytes);
                int length = piece.Word();
                int messageFlags = piece.Byte();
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

    public Hdf5Block Get(Hdf5Message kind) =>
        Find(kind) ?? throw new InvalidDataException($"one of its entries has no {kind} message");

    public Hdf5Block? Find(Hdf5Message kind)
    {
        var (_, flags, content) = messages.Find(message => message.Kind == kind);
        if ((flags & SharedFlag) == 0)
            return content?.Copy();

        // A named type is an object of its own.
        var pointer = content.Copy();
        if ((pointer.Byte(), pointer.Byte()) is not ((2, _) or (3, 2)))
        {
            throw new UnusableEntryException(
                "its description lies in a table of shared messages (h5py can copy it to a plain file)");
        }
        return new Hdf5Object(storage, pointer.Address()).Own(kind).FirstOrDefault();
    }

    /// <summary>
    /// Groups have a symbol table by default; with libver='latest' they have links, in the header or in a heap.
    /// </summary>
    public IEnumerable<Hdf5Link> Links()
    {
        if (Find(Hdf5Message.SymbolTable) is { } table)
            return Symbols(tree: table.Address(), heap: table.Address());
        var inHeap = InHeap(Hdf5Message.LinkInfo, orderBytes: 8, idAt: 4, _ => true).Select(Link);
        return Own(Hdf5Message.Link).Select(Link).Concat(inHeap.OrderBy(link => link.Name, StringComparer.Ordinal));
    }

    /// <summary>By name. Those too long for the heap, such as a file's history, are passed over.</summary>
    public Dictionary<string, Hdf5Attribute> Attributes()
    {
        // A record starts with 8 bytes that find the attribute, of which the first gives its kind, and then has flags.
        static bool LiesInHeap(Hdf5Block record) => record.Byte() == 0 && (record.Skip(7).Byte() & SharedFlag) == 0;
        var attributes = new Dictionary<string, Hdf5Attribute>();
        var inHeap = InHeap(Hdf5Message.AttributeInfo, orderBytes: 2, idAt: 0, LiesInHeap);
        foreach (var message in Own(Hdf5Message.Attribute).Concat(inHeap))
        {
            int version = message.Byte();
            bool hasSharedParts = message.Byte() != 0 && version > 1;
            int nameBytes = message.Word();
            int typeBytes = message.Word();
            int spaceBytes = message.Word();
            message.Skip(version == 3 ? 1 : 0);

            // Version 1 pads each part to a multiple of eight bytes. The value is what follows the parts.
            Hdf5Block Next(int size) => message.Take(version == 1 ? (size + 7) & ~7 : size);
            string name = Next(nameBytes).Text();
            var type = Next(typeBytes);
            var space = Next(spaceBytes);
            if (!hasSharedParts)
                attributes[name] = new(storage, type, space, message);
        }
        return attributes;
    }

    private static int BytesIf(int flags, int flag, int bytes) => (flags & flag) != 0 ? bytes : 0;

    private static Hdf5Link Link(Hdf5Block message)
    {
        const int HardLink = 0;
        int flags = message.Skip(1).Byte();
        int kind = (flags & LinkKindFlag) != 0 ? message.Byte() : HardLink;
        message.Skip(BytesIf(flags, OrderFlag, 8) + BytesIf(flags, CharacterSetFlag, 1));
        long nameBytes = message.Number(1 << (flags & 3));
        string name = message.Take(nameBytes).Text();
        return new(name, kind == HardLink ? message.Address() : Hdf5Storage.Undefined);
    }

    private IEnumerable<Hdf5Block> Own(Hdf5Message kind) =>
        messages.Where(message => message.Kind == kind && (message.Flags & SharedFlag) == 0)
            .Select(message => message.Content.Copy());

    private IEnumerable<Hdf5Block> InHeap(Hdf5Message infoKind, int orderBytes, int idAt, Func<Hdf5Block, bool> wanted)
    {
        if (Find(infoKind) is not { } info)
            return [];
        int flags = info.Skip(1).Byte();
        long address = info.Skip(BytesIf(flags, 1, orderBytes)).Address();
        if (address == Hdf5Storage.Undefined)
            return [];
        var heap = new FractalHeap(storage, address);
        var records = Hdf5Trees.Version2(storage, info.Address()).Where(record => wanted(record.Copy()));
        return records.Select(record => heap.Find(record.Skip(idAt)));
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
                string name = names.Copy().Skip(entries.Length()).Text();
                long address = entries.Address();
                yield return new(name, entries.Take(24).Number(4) == SoftLink ? Hdf5Storage.Undefined : address);
            }
        }
    }
}

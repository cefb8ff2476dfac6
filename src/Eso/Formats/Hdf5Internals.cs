using System.Collections;
using System.Reflection;
using PureHDF;
using PureHDF.VOL.Native;

namespace Eso.Formats;

/// <summary>A member of a group. Open is null for a soft or an external link.</summary>
internal sealed record Hdf5Link(string Name, Func<IH5Object>? Open);

/// <summary>
/// What PureHDF parses but keeps private: byte orders, addresses, filters and the kinds of links. Its public listing of a group follows
/// links into other files, and it converts no big-endian numbers. The package's version is pinned, and the tests reach each member.
/// </summary>
internal static class Hdf5Internals
{
    private const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>Runs PureHDF, which reports damage with exceptions of every type.</summary>
    public static T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception e) when (e is not (InputException or IOException or InvalidDataException))
        {
            throw new InvalidDataException($"its HDF5 structure cannot be followed ({e.Message.TrimEnd('.')})", e);
        }
    }

    public static ulong ClaimedLength(NativeFile file) => (ulong)file.Member("Context").Member("Superblock").Member("EndOfFileAddress");

    public static ulong Address(IH5Object item) => (ulong)item.Member("Reference").Member("Value");

    public static List<Hdf5Link> Links(IH5Group group)
    {
        var messages = group.Member("Header").Items("HeaderMessages").Select(m => m.Member("Data")).ToLookup(m => m.GetType().Name);
        Hdf5Link Link(object name, bool hard, string resolver, params object[] link) =>
            new((string)name, hard ? () => (IH5Object)Call(group, resolver, [.. link, default(H5LinkAccess)]).Invoke("Dereference") : null);

        // Groups have a symbol table up to HDF5 1.6, and by default; else links, in the header or, if they are many, in a heap.
        if (messages["SymbolTableMessage"].FirstOrDefault() is { } table)
        {
            object heap = table.Member("LocalHeap");
            var keyReader = table.GetType().GetMethod("GetBTree1", Any)!.GetParameters()[0].ParameterType;
            object tree = table.Invoke("GetBTree1", typeof(NativeGroup).GetMethod("DecodeGroupKey", Any)!.CreateDelegate(keyReader, group));
            return [.. Each(Call(group, "EnumerateSymbolTableNodes", tree)).SelectMany(node => node.Items("GroupEntries")).Select(entry =>
                Link(heap.Invoke("GetObjectName", entry.Member("LinkNameOffset")),
                    entry.Optional("ScratchPad")?.GetType().Name != "SymbolicLinkScratchPad",
                    "GetObjectReferencesForSymbolTableEntry", heap, entry))];
        }
        object info = messages["LinkInfoMessage"].Single();
        var links = IsUndefined(group, info.Member("BTree2NameIndexAddress"))
            ? messages["LinkMessage"]
            : Each(Call(group, "EnumerateLinkMessagesFromLinkInfoMessage", info));
        return [.. links.Select(link =>
            Link(link.Member("LinkName"), link.Member("LinkInfo").GetType().Name == "HardLinkInfo", "GetObjectReference", link))];
    }

    /// <summary>Null unless the elements are whole integers or IEEE numbers. h5py stores bool as an enumeration.</summary>
    public static (ElementType? Type, bool BigEndian) NumberType(IH5Dataset dataset)
    {
        object message = dataset.Member("InternalDataType");
        var type = dataset.Type;
        if (type.Class == H5DataTypeClass.Enumerated)
            (type, message) = (type.Enumeration.BaseType, message.Items("Properties").First().Member("BaseType"));
        if (type.Class is not (H5DataTypeClass.FixedPoint or H5DataTypeClass.FloatingPoint))
            return default;

        object bits = message.Items("Properties").First();
        string? order = message.Member("BitField").Member("ByteOrder").ToString();
        if ((ushort)bits.Member("BitPrecision") != 8 * type.Size || order is not ("LittleEndian" or "BigEndian"))
            return default;
        var element = type.Class == H5DataTypeClass.FloatingPoint
            ? (type.Size, (uint)bits.Member("ExponentBias")) switch
            {
                (2, 15) => ElementType.Float16,
                (2, 127) => ElementType.BFloat16,
                (4, 127) => ElementType.Float32,
                (8, 1023) => ElementType.Float64,
                _ => null,
            }
            : (type.Size, type.FixedPoint.IsSigned) switch
            {
                (1, var signed) => signed ? ElementType.Int8 : ElementType.UInt8,
                (2, var signed) => signed ? ElementType.Int16 : ElementType.UInt16,
                (4, var signed) => signed ? ElementType.Int32 : ElementType.UInt32,
                (8, var signed) => signed ? ElementType.Int64 : ElementType.UInt64,
                _ => null,
            };
        return (element, order == "BigEndian");
    }

    /// <summary>Where a contiguous dataset starts in the file; null if it was never written, or lies in other files.</summary>
    public static long? Start(IH5Dataset dataset)
    {
        object layout = dataset.Member("InternalDataLayout");
        object address = (layout.Optional("Properties") ?? layout).Member("Address");
        ulong origin = (ulong)dataset.Member("Context").Member("Driver").Member("BaseAddress");
        return IsUndefined(dataset, address) ? null : checked((long)(origin + (ulong)address));
    }

    public static IEnumerable<(int Id, string Name)> Filters(IH5Dataset dataset) =>
        (dataset.Optional("InternalFilterPipeline")?.Items("FilterDescriptions") ?? [])
        .Select(filter => ((int)(ushort)filter.Member("Identifier"), (string)filter.Member("Name")));

    /// <summary>Whether the chunks are numbered as if the dataset had its largest size, as in HDF5 1.10's indexes but for trees.</summary>
    public static bool HasArrayIndex(IH5Dataset dataset) =>
        dataset.Member("InternalDataLayout").Optional("Properties")?.Optional("IndexingInformation") is { } index
        && index.GetType().Name != "BTree2IndexingInformation";

    private static bool IsUndefined(IH5Object item, object address) =>
        (bool)item.Member("Context").Member("Superblock").Invoke("IsUndefinedAddress", address);

    private static object? Optional(this object owner, string name) =>
        owner.GetType().GetProperty(name, Any)?.GetValue(owner, BindingFlags.DoNotWrapExceptions, null, null, null);

    private static object Member(this object owner, string name) =>
        owner.Optional(name) ?? throw new MissingMemberException(owner.GetType().Name, name);

    private static IEnumerable<object> Items(this object owner, string name) => Each(owner.Member(name));

    private static IEnumerable<object> Each(object list) => ((IEnumerable)list).Cast<object>();

    private static object Invoke(this object owner, string name, params object[] arguments) =>
        owner.GetType().GetMethod(name, Any)!.Invoke(owner, BindingFlags.DoNotWrapExceptions, null, arguments, null)!;

    // The root is of a derived type, which does not show a group's private methods.
    private static object Call(IH5Group group, string name, params object[] arguments) =>
        typeof(NativeGroup).GetMethod(name, Any)!.Invoke(group, BindingFlags.DoNotWrapExceptions, null, arguments, null)!;
}

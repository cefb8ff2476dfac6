using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Eso.Formats.Hdf5;
using Eso.Formats.Meshes;
using static Eso.Formats.Xdmf.XdmfTree;

namespace Eso.Formats.Xdmf;

/// <summary>
/// The arrays that DataItem elements describe: numbers in the XML, in an HDF5 file or in a plain binary one, a
/// hyperslab of another item, or several items joined. Other kinds throw <see cref="UnusableEntryException"/>.
/// </summary>
internal sealed partial class XdmfItems(XdmfTree tree)
{
    // An item may be built of others, and those again. This keeps the tree small.
    private const int MostParts = 64;

    private readonly Dictionary<XElement, (ArrayVariable Variable, int Parts)> items = [];
    private readonly Dictionary<string, (Hdf5Node? Root, ReopenedFile Stream)> files = [];
    private long heavyBytes;

    /// <summary>Of all the files that have been opened.</summary>
    public long Bytes => tree.Bytes + heavyBytes;

    /// <summary>The file that an item's numbers lie in, as it is named, and what follows that name.</summary>
    public static (string File, string Detail)? Link(XElement item)
    {
        string? format = Word(item, "Format");
        if (format is not ("hdf" or "hdf5" or "h5" or "binary") || item.Elements().Any())
            return null;

        // A colon after one letter ends a drive's name.
        string text = item.Value.Trim();
        bool hasDrive = text is [_, ':', '/' or '\\', ..];
        int end = format == "binary" ? text.IndexOf('|') : text.IndexOf(':', hasDrive ? 2 : 0);
        return end < 0 || text.Contains("://") ? (text, "") : (text[..end].Trim(), text[(end + 1)..].Trim());
    }

    public static double[] Numbers(XElement element, string text)
    {
        var words = new Scanner($"{FileOf(element)}, in a {element.Name.LocalName}", Encoding.UTF8.GetBytes(text));
        List<double> numbers = [];
        while (!words.AtEnd)
            numbers.Add(words.Number());
        return [.. numbers];
    }

    public static int[]? Counts(XElement element, params string[] names) =>
        Text(element, names) is { Length: > 0 } text ? Counts(element, text, $"a number in {names[0]}") : null;

    public List<ArrayVariable> Of(XElement parent) => Parts(parent, 0).ConvertAll(part => part.Variable);

    public ArrayVariable Only(XElement parent) => Of(parent) switch
    {
        [var only] => only,
        var all => throw new UnusableEntryException($"it has {Wording.Counted(all.Count, "data item")}, and not one"),
    };

    private static int[] Counts(XElement element, string text, string what) =>
        Numbers(element, text) is { Length: <= FileLimits.Rank } numbers
            ? Array.ConvertAll(numbers, number => StoredNumbers.Count(number, what))
            : throw new InvalidDataException($"an array has more than {FileLimits.Rank} axes");

    private List<(ArrayVariable Variable, int Parts)> Parts(XElement parent, int depth) =>
        depth <= FileLimits.Nesting
            ? tree.Children(parent, "DataItem").ConvertAll(item => Item(item, depth))
            : throw new InvalidDataException("a data item contains itself");

    private (ArrayVariable Variable, int Parts) Item(XElement item, int depth)
    {
        if (items.TryGetValue(item, out var known))
            return known;
        var parts = Parts(item, depth + 1);
        int count = 1 + parts.Sum(part => part.Parts);
        if (count > MostParts)
            throw new UnusableEntryException($"it is built of more than {MostParts} data items");
        var variable = (Word(item, "ItemType", "Type"), parts.ConvertAll(part => part.Variable)) switch
        {
            ("hyperslab", [var slab, var source]) => Slab(item, source, slab.Read().Values),
            ("function", var operands) => Function(item, operands),
            (null or "uniform", []) => Stored(item),
            (null or "uniform", [var inner]) => inner,
            var (kind, _) => throw new UnusableEntryException($"its data item is of the kind '{kind}'"),
        };
        return items[item] = (Shaped(item, variable, Counts(item, "Dimensions")), count);
    }

    private ArrayVariable Stored(XElement item)
    {
        if (Link(item) is not var (link, detail))
        {
            if (Word(item, "Format") is not (null or "xml") and var format)
                throw new UnusableEntryException($"its numbers are in the format '{format}'");
            if (Word(item, "NumberType", "DataType") == "string")
                throw new UnusableEntryException("it holds text");
            double[] numbers = Numbers(item, item.Value);
            return new MemoryVariable(FileOf(item), "DataItem", [numbers.Length], TypeOf(item).Name, () => numbers);
        }
        string path = Locate(item, link);
        if (!files.TryGetValue(path, out var file))
        {
            files[path] = file = (null, ReopenedFile.Of(path));
            heavyBytes += file.Stream.Length;
        }
        if (Word(item, "Format") == "binary")
            return Binary(item, path, file.Stream, isWhole: detail == "");

        // XDMF 3 writes a hyperslab as /data|starts:strides:counts:shape.
        string[] halves = detail.Split('|');
        var whole = InputFile.Guard(path, () =>
        {
            files[path] = file = (file.Root ?? Hdf5Node.Root(path, file.Stream, "an HDF5 file"), file.Stream);
            return file.Root!.Find(halves[0])?.Variable() ?? throw new InputException(
                $"{FileOf(item)} names '{halves[0]}' in {path}, which is not there, or is a link. "
                + "Check that the two files were written together.");
        });
        return halves.Length == 1
            ? whole
            : Slab(item, whole, Numbers(item, string.Join(' ', halves[1].Split(':').Take(3))));
    }

    private static StridedVariable Binary(XElement item, string path, Stream file, bool isWhole)
    {
        if (Word(item, "Compression") is not (null or "raw") || !isWhole)
            throw new UnusableEntryException("its binary file is compressed, or is named with a selection");
        int[] shape = Counts(item, "Dimensions") ?? throw new InvalidDataException("a data item has no Dimensions");
        var type = TypeOf(item);
        double seek = Numbers(item, Text(item, "Seek") ?? "").FirstOrDefault();
        if (seek < 0 || !double.IsInteger(seek))
            throw new InvalidDataException($"a data item starts at byte {seek}");
        double end = seek + Shapes.Count(shape) * type.Size;
        if (end > file.Length)
            throw InputFile.CutShort(path, $"{FileOf(item)} needs {end} bytes of it, and there are {file.Length}");
        var layout = new StridedLayout(type, Word(item, "Endian") == "big", (long)seek, Shapes.Strides(shape));
        return new(path, "DataItem", shape, layout, () => new(new BoundedStream(file, (long)end), (long)end));
    }

    // The starts of all axes, then their strides, then their counts.
    private static MemoryVariable Slab(XElement item, ArrayVariable source, double[] slab)
    {
        int rank = source.Shape.Length;
        if (slab.Length != 3 * rank)
            throw new InvalidDataException($"a hyperslab has {slab.Length} numbers for {rank} axes");
        int[] n = Array.ConvertAll(slab, number => StoredNumbers.Count(number, "a number of a hyperslab"));
        AxisRange[] ranges = [.. n[..rank].Select((start, i) => new AxisRange(start, n[rank + i], n[2 * rank + i]))];
        if (!ranges.Zip(source.Shape).All(axis => axis.First.Step > 0 && axis.First.FitsIn(axis.Second)))
            throw new InvalidDataException($"a hyperslab lies outside its array, {Shapes.Text(source.Shape)}");
        return new(FileOf(item), source.Name, n[(2 * rank)..], source.DType, () => source.Read(ranges).Values);
    }

    // JOIN($0, $1) interlaces its operands, and JOIN($0; $1) puts them end to end.
    private static MemoryVariable Function(XElement item, List<ArrayVariable> operands)
    {
        string formula = Text(item, "Function") ?? "";
        var join = Join().Match(string.Concat(formula.Where(letter => !char.IsWhiteSpace(letter))));
        var parts = join.Groups["n"].Captures.Select(n => operands.ElementAtOrDefault(n.Value[0] - '0')).ToList();
        if (!join.Success || parts.Count > MostParts || parts.Contains(null))
            throw new UnusableEntryException($"it is computed as '{formula}', and only JOIN is known");
        int length = StoredNumbers.Count(Shapes.Count(parts[0]!.Shape), "the length of a joined array");
        if (parts.Any(part => Shapes.Count(part!.Shape) != length))
            throw new UnusableEntryException("it joins arrays of different lengths");
        bool interlaces = formula.Contains(',');
        int[] shape = interlaces ? [length, parts.Count] : [parts.Count, length];
        return new(FileOf(item), "DataItem", shape, parts[0]!.DType, () =>
        {
            double[] joined = Shapes.Allocate(shape, FileOf(item));
            foreach (var same in parts.Index().GroupBy(part => part.Item!, part => part.Index))
            {
                double[] values = same.Key.Read().Values;
                foreach (int part in same)
                {
                    for (int i = 0; i < length; i++)
                        joined[interlaces ? i * parts.Count + part : part * length + i] = values[i];
                }
            }
            return joined;
        });
    }

    private static ArrayVariable Shaped(XElement item, ArrayVariable variable, int[]? shape)
    {
        if (shape is null || shape.SequenceEqual(variable.Shape))
            return variable;
        if (Shapes.Count(shape) != Shapes.Count(variable.Shape))
        {
            throw new UnusableEntryException(
                $"its Dimensions are {Shapes.Text(shape)}, but its numbers are {Shapes.Text(variable.Shape)}");
        }
        return new MemoryVariable(FileOf(item), variable.Name, shape, variable.DType, () => variable.Read().Values);
    }

    private static ElementType TypeOf(XElement item) =>
        (Word(item, "NumberType", "DataType") ?? "float", Text(item, "Precision") ?? "4") switch
        {
            ("float", "4") => ElementType.Float32,
            ("float", "8") or ("double", _) => ElementType.Float64,
            ("char", _) or ("int", "1") => ElementType.Int8,
            ("uchar", _) or ("uint", "1") => ElementType.UInt8,
            ("short", _) or ("int", "2") => ElementType.Int16,
            ("ushort", _) or ("uint", "2") => ElementType.UInt16,
            ("int", "4") => ElementType.Int32,
            ("uint", "4") => ElementType.UInt32,
            ("int", "8") => ElementType.Int64,
            ("uint", "8") => ElementType.UInt64,
            var (kind, size) => throw new UnusableEntryException($"its numbers are '{kind}' of {size} bytes"),
        };

    [GeneratedRegex(@"^(JOIN)?\(?\$(?<n>[0-9])((,\$(?<n>[0-9]))+|(;\$(?<n>[0-9]))*)\)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Join();
}

using System.Globalization;

namespace Eso.Formats;

/// <summary>
/// What torch.save writes: a zip archive with a pickle, whose tensors are strided views of the members under data/.
/// </summary>
internal sealed class TorchFile : ArrayFile
{
    // The start of the names of the functions by which a pickle makes tensors.
    private const string Rebuild = "torch._utils._rebuild_";

    private static readonly (string Storage, ElementType Type)[] Storages =
    [
        ("Bool", ElementType.Bool), ("Char", ElementType.Int8), ("Byte", ElementType.UInt8),
        ("Short", ElementType.Int16), ("Int", ElementType.Int32), ("Long", ElementType.Int64),
        ("Half", ElementType.Float16), ("BFloat16", ElementType.BFloat16),
        ("Float", ElementType.Float32), ("Double", ElementType.Float64),
        ("ComplexFloat", ElementType.Float32), ("ComplexDouble", ElementType.Float64),
    ];

    // Newer types have no storage class of their own: the tensor names them.
    private static readonly ElementType[] NamedTypes = [ElementType.UInt16, ElementType.UInt32, ElementType.UInt64];

    private readonly Dictionary<string, ZipMember> members = [];
    private readonly bool bigEndian;

    public TorchFile(string path, Stream stream) : base(path, stream)
    {
        // Every member lies in one top folder, whose name is arbitrary.
        foreach (var member in ZipMember.List(path, stream, "a PyTorch archive"))
        {
            if (!members.TryAdd(member.Name[(member.Name.IndexOf('/') + 1)..], member))
                throw NotTorch();
        }
        if (!members.TryGetValue("data.pkl", out var pickle))
            throw NotTorch();
        if (members.TryGetValue("byteorder", out var order))
            bigEndian = order.ReadAll(mostBytes: 16).AsSpan().SequenceEqual("big"u8);
        Walk(null, Pickle.Read(pickle.ReadAll(FileLimits.IndexBytes)), depth: 0);
    }

    private static double? Number(object? value) =>
        value switch { double real => real, long whole => whole, bool b => b ? 1 : 0, _ => null };

    private static long[]? Naturals(object? tuple, long most)
    {
        if (tuple is not object?[] { Length: <= FileLimits.Rank } items)
            return null;
        return items.All(item => item is long n && n >= 0 && n <= most) ? [.. items.Cast<long>()] : null;
    }

    private void Walk(string? place, object? value, int depth)
    {
        string name = place ?? Path.GetFileNameWithoutExtension(FilePath);
        Require(name.Length <= FileLimits.NameLength, $"{FileLimits.NameLength} characters in a name");
        CountEntries(1, depth);
        switch (value)
        {
            case PickleDictionary dictionary:
                foreach (var (index, (key, item)) in dictionary.Items.Index())
                    WalkInto(key is string or long or double or bool ? key : $"#{index}", item);
                break;
            case IList<object?> { Count: > 0 } list when list.All(item => Number(item) is not null):
                CountEntries(list.Count, depth);
                AddNumbers(name, [list.Count], list);
                break;
            case IList<object?> list:
                for (int i = 0; i < list.Count; i++)
                    WalkInto(i, list[i]);
                break;
            case double or long or bool:
                AddNumbers(name, [], [value]);
                break;
            case PickleCall { Function: Rebuild + "tensor" or Rebuild + "tensor_v2" } call:
                AddTensor(name, call.Arguments, namedType: null);
                break;
            case PickleCall { Function: Rebuild + "tensor_v3" } call
                when call.Arguments is [_, _, _, _, _, _, PickleName type, ..]:
                AddTensor(name, call.Arguments, type.Text);
                break;
            case PickleCall { Function: Rebuild + "parameter" or Rebuild + "parameter_with_state" } call:
                Walk(place, call.Arguments.FirstOrDefault(), depth + 1);
                break;
            case PickleCall { Function: "torch._tensor._rebuild_from_type_v2" } call
                when call.Arguments is [PickleName rebuild, _, object?[] inner, ..]:
                Walk(place, new PickleCall(rebuild.Text, inner), depth + 1);
                break;
            default:
                Skip(name, WhyUnusable(value));
                break;
        }

        void WalkInto(object key, object? item)
        {
            string? part = Convert.ToString(key, CultureInfo.InvariantCulture);
            Walk(place is null ? part : $"{place}/{part}", item, depth + 1);
        }
    }

    private static string WhyUnusable(object? value) => value switch
    {
        null => "it is None",
        string or byte[] => "it holds text",
        PickleCall call when call.Function.StartsWith("numpy.", StringComparison.Ordinal) =>
            "it is a pickled NumPy object, not a tensor (torch.as_tensor makes one)",
        PickleCall { Function: Rebuild + "sparse_tensor" } => "it is a sparse tensor (to_dense makes a dense one)",
        PickleCall call => $"it is a Python object made by {call.Function}, and a file's code is never run",
        _ => "it is not a tensor",
    };

    private void AddNumbers(string name, int[] shape, IList<object?> items)
    {
        string dtype = items switch
        {
            _ when items.Any(item => item is double) => "float64",
            _ when items.Any(item => item is long) => "int64",
            _ => "bool",
        };
        Add(new MemoryVariable(FilePath, name, shape, dtype, () => [.. items.Select(item => Number(item)!.Value)]));
    }

    private void AddTensor(string name, object?[] arguments, string? namedType)
    {
        if (arguments is not [PickleReference reference, long offset and >= 0, var sizes, var steps, .. var rest]
            || reference.Id is not object?[] id
            || id is not ["storage", PickleName storage, string key, ..]
            || Naturals(sizes, int.MaxValue) is not { } lengths
            || Naturals(steps, 1L << 56) is not { } strides
            || strides.Length != lengths.Length)
            throw new InvalidDataException($"the tensor '{name}' has no valid storage, shape and strides");

        var type = namedType is null
            ? Array.Find(Storages, s => storage.Text == $"torch.{s.Storage}Storage").Type
            : Array.Find(NamedTypes, t => namedType == $"torch.{t.Name}");
        if (type is null)
        {
            Skip(name, $"its type is {namedType ?? storage.Text}, which is not a supported type of number");
            return;
        }
        if (rest.OfType<PickleDictionary>().Any(flags => flags.Items.Contains(("neg", true))))
        {
            Skip(name, "it is a lazily negated view (resolve_neg makes a plain tensor)");
            return;
        }
        if (rest.OfType<PickleDictionary>().Any(flags => flags.Items.Contains(("conj", true))))
        {
            Skip(name, "it is a lazily conjugated view (resolve_conj makes a plain tensor)");
            return;
        }
        if (!members.TryGetValue($"data/{key}", out var member))
            throw new InvalidDataException($"the values of the tensor '{name}' are missing");

        int[] shape = Array.ConvertAll(lengths, length => (int)length);
        long count = Shapes.Count(shape);
        bool isComplex = namedType is null && storage.Text.StartsWith("torch.Complex", StringComparison.Ordinal);
        int size = isComplex ? 2 * type.Size : type.Size;
        long stored = member.Length / size;
        Int128 last = offset;
        for (int axis = 0; axis < shape.Length; axis++)
            last += (Int128)(shape[axis] - 1) * strides[axis];
        if (count > 0 && last >= stored)
        {
            throw new InvalidDataException(
                $"the tensor '{name}' reaches element {last} of a storage that has {stored}");
        }
        Require(count <= Math.Max(stored, int.MaxValue), $"{int.MaxValue} values in a view that repeats its storage");
        var layout = new StridedLayout(type, bigEndian, offset * size, strides);
        Add(isComplex
            ? StridedVariable.Complex(FilePath, name, shape, layout, member.Open)
            : new StridedVariable(FilePath, name, shape, layout, member.Open));
    }

    private InputException NotTorch() => new(
        $"{FilePath} is a zip archive, but not one that torch.save wrote. " +
        "Unpack it or, if NumPy wrote it, name it .npz.");
}

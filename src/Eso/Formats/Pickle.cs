using System.Buffers.Binary;
using System.Numerics;
using System.Text;

namespace Eso.Formats;

/// <summary>A class or function that a pickle names. It stays a name.</summary>
internal sealed record PickleName(string Text);

/// <summary>A call that a pickle asks for. It is written down, and never made.</summary>
internal sealed class PickleCall(string function, object?[] arguments)
{
    public string Function => function;

    public object?[] Arguments => arguments;
}

/// <summary>A persistent id, by which a pickle points to data outside itself.</summary>
internal sealed class PickleReference(object? id)
{
    public object? Id => id;
}

internal sealed class PickleDictionary
{
    public List<(object? Key, object? Value)> Items { get; } = [];
}

/// <summary>
/// Reads Python's pickle protocols 2 to 5 as inert data: null, bool, long, double, string, byte[], tuples as arrays,
/// lists, and the types above. Nothing that the file names is looked up, built or run.
/// </summary>
internal sealed class Pickle(byte[] bytes)
{
    private readonly List<object?> stack = [];
    private readonly Stack<int> marks = [];
    private readonly Dictionary<long, object?> memo = [];
    private int position;

    private enum Op : byte
    {
        // The stream, the stack and the memo.
        Proto = 0x80, Frame = 0x95, Stop = 0x2e, Mark = 0x28, Pop = 0x30, PopMark = 0x31,
        BinGet = 0x68, LongBinGet = 0x6a, BinPut = 0x71, LongBinPut = 0x72, Memoize = 0x94,

        // Numbers, text and bytes.
        None = 0x4e, True = 0x88, False = 0x89, BinFloat = 0x47,
        BinInt = 0x4a, BinInt1 = 0x4b, BinInt2 = 0x4d, Long1 = 0x8a, Long4 = 0x8b,
        BinString = 0x54, ShortBinString = 0x55, BinUnicode = 0x58, ShortBinUnicode = 0x8c,
        BinBytes = 0x42, ShortBinBytes = 0x43, ByteArray8 = 0x96,

        // Containers.
        EmptyTuple = 0x29, Tuple = 0x74, Tuple1 = 0x85, Tuple2 = 0x86, Tuple3 = 0x87,
        EmptyList = 0x5d, Append = 0x61, Appends = 0x65,
        EmptyDict = 0x7d, SetItem = 0x73, SetItems = 0x75,
        EmptySet = 0x8f, AddItems = 0x90, FrozenSet = 0x91,

        // Objects.
        Global = 0x63, StackGlobal = 0x93, BinPersId = 0x51,
        Reduce = 0x52, NewObj = 0x81, NewObjEx = 0x92, Build = 0x62,
    }

    public static object? Read(byte[] bytes) => new Pickle(bytes).Run();

    private static InvalidDataException Malformed() => new("its pickle is malformed");

    private static object Call(object?[] call) => call switch
    {
        [PickleName { Text: "collections.OrderedDict" }, object[] and []] => new PickleDictionary(),
        [PickleName { Text: "collections.defaultdict" }, _] => new PickleDictionary(),
        [PickleName name, object?[] arguments, ..] => new PickleCall(name.Text, arguments),
        _ => new PickleCall("object", []),
    };

    private object? Run()
    {
        for (int count = 0; count < FileLimits.PickleInstructions; count++)
        {
            var op = (Op)Take(1)[0];
            switch (op)
            {
                case Op.Stop: return stack is [var result] ? result : throw Malformed();
                case Op.Proto: Take(1); break;
                case Op.Frame: Take(8); break;
                case Op.Mark: marks.Push(stack.Count); break;
                case Op.Pop or Op.Build: Pop(1); break;
                case Op.PopMark or Op.AddItems: PopToMark(); break;
                case Op.BinPut: memo[Unsigned(1)] = Top(); break;
                case Op.LongBinPut: memo[Unsigned(4)] = Top(); break;
                case Op.Memoize: memo[memo.Count] = Top(); break;
                case Op.Append: Append(Pop(1)); break;
                case Op.Appends: Append(PopToMark()); break;
                case Op.SetItem: SetItems(Pop(2)); break;
                case Op.SetItems: SetItems(PopToMark()); break;
                default: stack.Add(Value(op)); break;
            }
        }
        throw new InvalidDataException($"its pickle is past the limit of {FileLimits.PickleInstructions} instructions");
    }

    private object? Value(Op op) => op switch
    {
        Op.None => null,
        Op.True or Op.False => op == Op.True,
        Op.BinInt1 => Unsigned(1),
        Op.BinInt2 => Unsigned(2),
        Op.BinInt => (long)BinaryPrimitives.ReadInt32LittleEndian(Take(4)),
        Op.Long1 or Op.Long4 => new BigInteger(Counted(op == Op.Long1 ? 1 : 4)) switch
        {
            var whole when whole.GetBitLength() < 64 => (object)(long)whole,
            var huge => (double)huge,
        },
        Op.BinFloat => BinaryPrimitives.ReadDoubleBigEndian(Take(8)),
        Op.ShortBinUnicode or Op.ShortBinString => Encoding.UTF8.GetString(Counted(1)),
        Op.BinUnicode or Op.BinString => Encoding.UTF8.GetString(Counted(4)),
        Op.ShortBinBytes => Counted(1).ToArray(),
        Op.BinBytes => Counted(4).ToArray(),
        Op.ByteArray8 => Counted(8).ToArray(),
        Op.EmptyTuple => Pop(0),
        Op.Tuple1 or Op.Tuple2 or Op.Tuple3 => Pop(op - Op.Tuple1 + 1),
        Op.Tuple => PopToMark(),
        Op.EmptyList => new List<object?>(),
        Op.EmptyDict => new PickleDictionary(),
        Op.EmptySet => new PickleCall("set", []),
        Op.FrozenSet => new PickleCall("frozenset", PopToMark()),
        Op.BinGet => Recall(Unsigned(1)),
        Op.LongBinGet => Recall(Unsigned(4)),
        Op.Global => Name([Line(), Line()]),
        Op.StackGlobal => Name(Pop(2)),
        Op.Reduce or Op.NewObj => Call(Pop(2)),
        Op.NewObjEx => Call(Pop(3)),
        Op.BinPersId => new PickleReference(Pop(1)[0]),
        _ => throw new InvalidDataException(
            $"its pickle has the instruction 0x{(byte)op:x2}, which torch.save does not write by default"),
    };

    private static PickleName Name(object?[] parts) =>
        parts is [string module, string name] && module.Length + name.Length < FileLimits.NameLength
            ? new($"{module}.{name}")
            : throw Malformed();

    // What is added to an object that was never built is dropped with it.
    private void Append(object?[] items)
    {
        if (Top() is List<object?> list)
            list.AddRange(items);
        else if (Top() is not PickleCall)
            throw Malformed();
    }

    private void SetItems(object?[] keysAndValues)
    {
        if (Top() is PickleDictionary dictionary && keysAndValues.Length % 2 == 0)
            dictionary.Items.AddRange(keysAndValues.Chunk(2).Select(pair => (pair[0], pair[1])));
        else if (Top() is not PickleCall)
            throw Malformed();
    }

    private object? Recall(long key) => memo.TryGetValue(key, out object? value) ? value : throw Malformed();

    private object? Top() => stack.Count > 0 ? stack[^1] : throw Malformed();

    private object?[] PopToMark() => marks.TryPop(out int mark) ? Pop(stack.Count - mark) : throw Malformed();

    private object?[] Pop(int count)
    {
        if (count < 0 || count > stack.Count)
            throw Malformed();
        object?[] items = [.. stack[^count..]];
        stack.RemoveRange(stack.Count - count, count);
        return items;
    }

    private ReadOnlySpan<byte> Take(long count)
    {
        if (count < 0 || count > bytes.Length - position)
            throw Malformed();
        position += (int)count;
        return bytes.AsSpan(position - (int)count, (int)count);
    }

    private long Unsigned(int size)
    {
        Span<byte> padded = stackalloc byte[8];
        Take(size).CopyTo(padded);
        return BinaryPrimitives.ReadInt64LittleEndian(padded);
    }

    private ReadOnlySpan<byte> Counted(int sizeOfCount) => Take(Unsigned(sizeOfCount));

    private string Line()
    {
        string line = Encoding.UTF8.GetString(Take(bytes.AsSpan(position).IndexOf((byte)'\n')));
        position++;
        return line;
    }
}

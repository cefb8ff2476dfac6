using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Eso.Formats;
using Eso.Geometry.Algebra;
using Google.Protobuf;
using Onnx;
using DataType = Onnx.TensorProto.Types.DataType;

namespace Eso.Onnx;

/// <summary>
/// An ONNX graph under construction. A value is known by its name, and equal constants are stored once.
/// </summary>
internal sealed class Graph
{
    public const int Opset = 17;

    private readonly Dictionary<string, string> constants = [];
    private readonly Dictionary<(Dense Matrix, bool Transposed), string> matrices = [];

    public GraphProto Proto { get; } = new() { Name = "eso" };

    public static AttributeProto Attribute(string name, int value) =>
        new() { Name = name, Type = AttributeProto.Types.AttributeType.Int, I = value };

    public static AttributeProto Attribute(string name, float value) =>
        new() { Name = name, Type = AttributeProto.Types.AttributeType.Float, F = value };

    public static AttributeProto Attribute(string name, int[] values) => new()
    {
        Name = name,
        Type = AttributeProto.Types.AttributeType.Ints,
        Ints = { values.Select(value => (long)value) },
    };

    public string Input(Port port, DataType type)
    {
        Proto.Input.Add(Describe(port, type));
        return port.Name;
    }

    public void Output(Port port, DataType type, string value)
    {
        Cast(value, type);
        Proto.Node[^1].Output[0] = port.Name;
        Proto.Output.Add(Describe(port, type));
    }

    public string Floats(ReadOnlySpan<float> values, params int[] shape) =>
        Constant(DataType.Float, MemoryMarshal.AsBytes(values), shape);

    public string Doubles(ReadOnlySpan<double> values, int[] shape) =>
        Constant(DataType.Double, MemoryMarshal.AsBytes(values), shape);

    /// <summary>A float64 constant without axes.</summary>
    public string Scalar(double value) => Doubles([value], []);

    public string Vector(double[] values) => Doubles(values, [values.Length]);

    /// <summary>A matrix, which must not change afterwards, or its transpose.</summary>
    public string Matrix(Dense matrix, bool transposed = false)
    {
        if (matrices.TryGetValue((matrix, transposed), out string? known))
            return known;
        var packed = transposed ? matrix.Transposed() : matrix.Copy();
        return matrices[(matrix, transposed)] = Doubles(packed.Values, [packed.Rows, packed.Columns]);
    }

    /// <summary>Two float64 vectors: 1 at the chosen channels and 0 at the others, and the reverse.</summary>
    public (string Chosen, string Others) Masks(int channels, Func<int, bool> isChosen)
    {
        double[] mask = [.. Enumerable.Range(0, channels).Select(channel => isChosen(channel) ? 1.0 : 0)];
        return (Vector(mask), Vector(Array.ConvertAll(mask, m => 1 - m)));
    }

    /// <summary>The transpose of a matrix that has this many rows.</summary>
    public string Transposed(ReadOnlySpan<float> matrix, int rows)
    {
        int columns = matrix.Length / rows;
        var values = new float[matrix.Length];
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
                values[column * rows + row] = matrix[row * columns + column];
        }
        return Floats(values, columns, rows);
    }

    public string Integers(params int[] values)
    {
        long[] wide = Array.ConvertAll(values, value => (long)value);
        return Constant(DataType.Int64, MemoryMarshal.AsBytes<long>(wide), [values.Length]);
    }

    public string Apply(string operation, string[] inputs, params AttributeProto[] attributes)
    {
        string name = $"{operation}_{Proto.Node.Count}";
        Proto.Node.Add(new NodeProto
        {
            OpType = operation,
            Input = { inputs },
            Output = { name },
            Attribute = { attributes },
        });
        return name;
    }

    public string Add(string a, string b) => Apply("Add", [a, b]);

    public string Sub(string a, string b) => Apply("Sub", [a, b]);

    public string Mul(string a, string b) => Apply("Mul", [a, b]);

    public string Times(string x, double factor) => Mul(x, Floats([(float)factor]));

    public string MatMul(string a, string b) => Apply("MatMul", [a, b]);

    public string Softmax(string x) => Apply("Softmax", [x], Attribute("axis", -1));

    public string Sum(string x, int axis, bool keep) =>
        Apply("ReduceSum", [x, Integers(axis)], Attribute("keepdims", keep ? 1 : 0));

    public string Cast(string x, DataType type) => Apply("Cast", [x], Attribute("to", (int)type));

    public string Reshape(string x, params int[] shape) => Apply("Reshape", [x, Integers(shape)]);

    public string Expand(string x, params int[] shape) => Apply("Expand", [x, Integers(shape)]);

    public string Transpose(string x, params int[] order) =>
        order.SequenceEqual(order.Order()) ? x : Apply("Transpose", [x], Attribute("perm", order));

    public string Gather(string x, int axis, params int[] indices) =>
        Apply("Gather", [x, Integers(indices)], Attribute("axis", axis));

    public string Slice(string x, int axis, int start, int count) =>
        Apply("Slice", [x, Integers(start), Integers(start + count), Integers(axis)]);

    public string Concat(int axis, params string[] parts) =>
        parts is [var only] ? only : Apply("Concat", parts, Attribute("axis", axis));

    private static ValueInfoProto Describe(Port port, DataType type)
    {
        var shape = new TensorShapeProto { Dim = { new TensorShapeProto.Types.Dimension { DimParam = Port.Batch } } };
        shape.Dim.Add(port.SampleShape.Select(length => new TensorShapeProto.Types.Dimension { DimValue = length }));
        return new() { Name = port.Name, Type = new() { TensorType = new() { ElemType = (int)type, Shape = shape } } };
    }

    private string Constant(DataType type, ReadOnlySpan<byte> bytes, int[] shape)
    {
        string key = $"{type} {Shapes.Text(shape)} {Convert.ToHexString(SHA256.HashData(bytes))}";
        if (constants.TryGetValue(key, out string? known))
            return known;
        var tensor = new TensorProto
        {
            Name = $"constant_{constants.Count}",
            DataType = (int)type,
            RawData = ByteString.CopyFrom(bytes),
        };
        tensor.Dims.Add(shape.Select(length => (long)length));
        Proto.Initializer.Add(tensor);
        constants[key] = tensor.Name;
        return tensor.Name;
    }
}

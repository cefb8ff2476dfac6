using Eso.Data;
using Eso.Formats;

namespace Eso.Tests.Cli;

/// <summary>Makes, writes, reads and compares small arrays by plain loops.</summary>
internal static class Arrays
{
    public static NdArray Of(int[] shape, Func<int[], double> valueAt)
    {
        var values = new double[shape.Aggregate(1, (count, length) => count * length)];
        var index = new int[shape.Length];
        for (int i = 0; i < values.Length; i++)
        {
            for (int axis = shape.Length - 1, rest = i; axis >= 0; rest /= shape[axis--])
                index[axis] = rest % shape[axis];
            values[i] = valueAt(index);
        }
        return new NdArray(shape, values);
    }

    public static NdArray Noise(int seed, params int[] shape)
    {
        var rng = new Rng(seed);
        return Of(shape, _ => rng.NextGaussian());
    }

    public static double At(this NdArray array, params int[] index) =>
        array.Values[index.Zip(array.Shape).Aggregate(0, (place, axis) => place * axis.Second + axis.First)];

    public static NdArray Map(this NdArray array, Func<double, double> map) =>
        array with { Values = [.. array.Values.Select(map)] };

    /// <summary>As NumPy's: axis i of the result is axis order[i] of the array.</summary>
    public static NdArray Transpose(this NdArray array, params int[] order) => Of(
        [.. order.Select(axis => array.Shape[axis])],
        index => array.At([.. Enumerable.Range(0, order.Length).Select(axis => index[Array.IndexOf(order, axis)])]));

    /// <summary>Writes a .npy file, and returns its path.</summary>
    public static string Write(string path, NdArray array, StoredType type = StoredType.Float64)
    {
        ArrayWriter.Write(path, [new NamedArray("array", array, type)]);
        return path;
    }

    /// <summary>Writes a .npz file, and returns its path.</summary>
    public static string Write(string path, params (string Name, NdArray Array)[] arrays)
    {
        var named = arrays.Select(entry => new NamedArray(entry.Name, entry.Array, StoredType.Float64));
        ArrayWriter.Write(path, [.. named]);
        return path;
    }

    public static NdArray Read(string source) => Source.Parse(source).Read();

    /// <summary>‖û − u‖ / ‖u‖ for each index of the first axis.</summary>
    public static double[] RelativeErrors(NdArray prediction, NdArray truth)
    {
        Assert.Equal(truth.Shape, prediction.Shape);
        int length = truth.Values.Length / truth.Shape[0];
        return [.. prediction.Values.Zip(truth.Values, (p, t) => (Error: p - t, Truth: t)).Chunk(length)
            .Select(sample => Math.Sqrt(sample.Sum(v => v.Error * v.Error) / sample.Sum(v => v.Truth * v.Truth)))];
    }

    public static void AssertEqual(NdArray expected, NdArray actual)
    {
        Assert.NotEmpty(expected.Values);
        Assert.Equal(expected.Shape, actual.Shape);
        Assert.Equal(expected.Values, actual.Values);
    }
}

using System.Numerics;
using System.Runtime.InteropServices;
using PureHDF;
using PureHDF.Selections;

namespace Eso.Formats.Hdf5;

/// <summary>
/// Writes arrays as contiguous datasets in the root group, which h5py shows with the arrays' own shapes.
/// </summary>
internal static class Hdf5Writer
{
    private const int SlabElements = 1 << 18;

    public static void Write(string path, Stream stream, IReadOnlyList<NamedArray> arrays)
    {
        if (arrays.GroupBy(array => DatasetName(array.Name)).FirstOrDefault(group => group.Count() > 1) is { } twins)
            throw new InputException($"{path}: HDF5 would know several of the arrays as '{twins.Key}'. Use .npz.");
        var file = new H5File();
        var fills = arrays.Select(array => array.Type switch
        {
            StoredType.Float32 when array.Array.IsComplex => Declare<Complex64, float>(file, array),
            _ when array.Array.IsComplex => Declare<Complex128, double>(file, array),
            StoredType.Float32 => Declare<float, float>(file, array),
            StoredType.Int32 => Declare<int, int>(file, array),
            _ => Declare<double, double>(file, array),
        }).ToList();

        // PureHDF reads back what it has written, which an output stream need not allow.
        using var draft = new FileStream(
            Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None,
            bufferSize: 1 << 16, FileOptions.DeleteOnClose);
        var options = new H5WriteOptions(
            PreferCompactDatasetLayout: false, FieldNameMapper: field => field.Name.ToLowerInvariant());
        using (var writer = file.BeginWrite(draft, options))
            fills.ForEach(fill => fill(writer));
        draft.Position = 0;
        draft.CopyTo(stream);
    }

    public static string DatasetName(string name) => name.Replace('/', '.');

    /// <summary>Adds the dataset, and gives the action that writes its values, some rows at a time.</summary>
    private static Action<H5NativeWriter> Declare<T, TPart>(H5File file, NamedArray array)
        where T : unmanaged
        where TPart : unmanaged, INumberBase<TPart>
    {
        var (shape, values) = (array.Array.ShapeOfElements, array.Array.Values);
        int parts = array.Array.IsComplex ? 2 : 1;
        T[] Elements(int first, int count)
        {
            var elements = new T[count];
            var stored = MemoryMarshal.Cast<T, TPart>(elements.AsSpan());
            ArrayWriter.Narrow(values.AsSpan(first * parts, count * parts), stored);
            return elements;
        }

        string name = DatasetName(array.Name);
        if (shape.Length == 0)
        {
            file.Add(name, Elements(0, 1)[0]);
            return _ => { };
        }

        ulong[] dimensions = Array.ConvertAll(shape, n => (ulong)n);
        var dataset = new H5Dataset<T[]>(dimensions);
        file.Add(name, dataset);
        return writer =>
        {
            int rowLength = (int)Shapes.Count(shape.Skip(1));
            for (int row = 0, rows; values.Length > 0 && row < shape[0]; row += rows)
            {
                rows = Math.Clamp(SlabElements / rowLength, 1, shape[0] - row);
                var slab = Elements(row * rowLength, rows * rowLength);
                ulong[] starts = [(ulong)row, .. new ulong[shape.Length - 1]];
                ulong[] counts = [(ulong)rows, .. dimensions[1..]];
                writer.Write(dataset, slab, fileSelection: new HyperslabSelection(shape.Length, starts, counts));
            }
        };
    }

    // h5py takes a record of r and i for a complex number.
    private readonly struct Complex64(float r, float i)
    {
        public readonly float R = r, I = i;
    }

    private readonly struct Complex128(double r, double i)
    {
        public readonly double R = r, I = i;
    }
}

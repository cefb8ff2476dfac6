using System.Numerics;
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
            StoredType.Float32 => Declare<float>(file, array),
            StoredType.Int32 => Declare<int>(file, array),
            _ => Declare<double>(file, array),
        }).ToList();

        // PureHDF reads back what it has written, which an output stream need not allow.
        using var draft = new FileStream(
            Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None,
            bufferSize: 1 << 16, FileOptions.DeleteOnClose);
        using (var writer = file.BeginWrite(draft, new H5WriteOptions(PreferCompactDatasetLayout: false)))
            fills.ForEach(fill => fill(writer));
        draft.Position = 0;
        draft.CopyTo(stream);
    }

    public static string DatasetName(string name) => name.Replace('/', '.');

    /// <summary>Adds the dataset, and gives the action that writes its values, some rows at a time.</summary>
    private static Action<H5NativeWriter> Declare<T>(H5File file, NamedArray array) where T : unmanaged, INumberBase<T>
    {
        var (shape, values) = array.Array;
        string name = DatasetName(array.Name);
        if (shape.Length == 0)
        {
            file.Add(name, T.CreateTruncating(values[0]));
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
                var slab = new T[rows * rowLength];
                ArrayWriter.Narrow<T>(values.AsSpan(row * rowLength, slab.Length), slab);
                ulong[] starts = [(ulong)row, .. new ulong[shape.Length - 1]];
                ulong[] counts = [(ulong)rows, .. dimensions[1..]];
                writer.Write(dataset, slab, fileSelection: new HyperslabSelection(shape.Length, starts, counts));
            }
        };
    }
}

using System.Collections.Concurrent;
using System.Runtime.InteropServices;

namespace Eso.Formats;

/// <summary>Lends a program's arrays a path each, until it is disposed, so that they are read and checked just as files are.</summary>
internal sealed class MemoryFolder : IDisposable
{
    private static readonly ConcurrentDictionary<string, (int[] Shape, byte[] Bytes)> Lent = new();
    private static long folders;

    private readonly string folder = $"(memory {Interlocked.Increment(ref folders)})";
    private readonly List<string> paths = [];

    public static ArrayFile? Open(string path) => Lent.TryGetValue(path, out var array) ? new MemoryFile(path, array.Shape, array.Bytes) : null;

    public string Add(string name, NdArray array)
    {
        string path = $"{folder}/{name}.npy";
        Lent[path] = (array.Shape, MemoryMarshal.AsBytes(array.Values.AsSpan()).ToArray());
        paths.Add(path);
        return path;
    }

    public void Dispose() => paths.ForEach(path => Lent.TryRemove(path, out _));

    private sealed class MemoryFile : ArrayFile
    {
        public MemoryFile(string path, int[] shape, byte[] bytes)
            : base(path, Stream.Null)
        {
            var layout = new StridedLayout(ElementType.Float64, !BitConverter.IsLittleEndian, 0, Shapes.Strides(shape));
            Add(new StridedVariable(path, Path.GetFileNameWithoutExtension(path), shape, layout, () => new(new MemoryStream(bytes), bytes.Length)));
        }
    }
}

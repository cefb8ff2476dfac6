using System.Collections.Concurrent;

namespace Eso.Formats;

/// <summary>Lends a program's arrays a path each, until it is disposed, so that they are read and checked just as files are.</summary>
internal sealed class MemoryFolder : IDisposable
{
    private static readonly ConcurrentDictionary<string, NdArray> Lent = new();
    private static long folders;

    private readonly string folder = $"(memory {Interlocked.Increment(ref folders)})";
    private readonly List<string> paths = [];

    public static ArrayFile? Open(string path) => Lent.TryGetValue(path, out var array) ? new MemoryFile(path, array) : null;

    public string Add(string name, NdArray array)
    {
        string path = $"{folder}/{name}.npy";
        Lent[path] = array;
        paths.Add(path);
        return path;
    }

    public void Dispose() => paths.ForEach(path => Lent.TryRemove(path, out _));

    private sealed class MemoryFile : ArrayFile
    {
        public MemoryFile(string path, NdArray array)
            : base(path, Stream.Null) =>
            Add(new MemoryVariable(path, Path.GetFileNameWithoutExtension(path), array.Shape, "float64", () => array.Values));
    }
}

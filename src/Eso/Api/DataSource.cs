using Eso.Formats;

namespace Eso;

/// <summary>An array in a file or in memory. A string or an <see cref="ArrayData"/> converts to one.</summary>
public sealed class DataSource
{
    private readonly Func<MemoryFolder, string, string> text;

    private DataSource(Func<MemoryFolder, string, string> text) => this.text = text;

    /// <summary>An array named as on the command line: FILE[:NAME][[SLICE]][@AXES].</summary>
    public static implicit operator DataSource(string source) => new((_, _) => source);

    /// <summary>An array in memory, which is read each time that the source is used.</summary>
    public static implicit operator DataSource(ArrayData array) =>
        new((memory, name) => memory.Add(name, array.Contents) + (array.Axes is null ? "" : $"@{array.Axes}"));

    internal string TextIn(MemoryFolder memory, string name) => text(memory, name);
}

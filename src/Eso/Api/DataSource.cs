using System.Diagnostics.CodeAnalysis;
using Eso.Formats;

namespace Eso;

/// <summary>An array in a file or in memory. A string or an <see cref="ArrayData"/> converts to one.</summary>
public sealed class DataSource
{
    private readonly Func<MemoryFolder, string, string> text;

    private DataSource(Func<MemoryFolder, string, string> text) => this.text = text;

    /// <summary>An array named as on the command line: FILE[:NAME][[SLICE]][@AXES].</summary>
    [return: NotNullIfNotNull(nameof(source))]
    public static implicit operator DataSource?(string? source) => source is null ? null : new((_, _) => source);

    /// <summary>An array in memory, which is read each time that the source is used.</summary>
    [return: NotNullIfNotNull(nameof(array))]
    public static implicit operator DataSource?(ArrayData? array) =>
        array is null ? null : new((memory, name) => memory.Add(name, array.Contents) + (array.Axes is null ? "" : $"@{array.Axes}"));

    internal string TextIn(MemoryFolder memory, string name) => text(memory, name);
}

using System.Diagnostics.CodeAnalysis;
using Eso.Data;

namespace Eso;

/// <summary>An array in a file or in memory. A string or an <see cref="ArrayData"/> converts to one.</summary>
public sealed class DataSource
{
    private readonly Func<string, Source> open;

    private DataSource(Func<string, Source> open) => this.open = open;

    /// <summary>An array named as on the command line: FILE[:NAME][[SLICE]][@AXES].</summary>
    [return: NotNullIfNotNull(nameof(source))]
    public static implicit operator DataSource?(string? source) =>
        source is null ? null : new(_ => Source.Parse(source));

    /// <summary>An array in memory, which is read each time that the source is used.</summary>
    [return: NotNullIfNotNull(nameof(array))]
    public static implicit operator DataSource?(ArrayData? array) =>
        array is null ? null : new(name => new MemorySource(array.Name ?? name, array.Contents, array.Axes));

    /// <param name="name">What to call an array that has no name of its own.</param>
    internal Source Open(string name) => open(name);
}

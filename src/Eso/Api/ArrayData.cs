using Eso.Formats;

namespace Eso;

/// <summary>Numbers in row-major order, with their shape.</summary>
public sealed class ArrayData
{
    /// <summary>Copies the values.</summary>
    /// <param name="values">As many as the shape holds; the last axis varies fastest.</param>
    /// <param name="shape">The length of each axis, such as [samples, rows, columns].</param>
    public ArrayData(ReadOnlySpan<double> values, params int[] shape)
        : this(new NdArray([.. shape], values.ToArray()))
    {
    }

    /// <inheritdoc cref="ArrayData(ReadOnlySpan{double}, int[])"/>
    public ArrayData(ReadOnlySpan<float> values, params int[] shape)
        : this(new NdArray([.. shape], Array.ConvertAll(values.ToArray(), value => (double)value)))
    {
    }

    internal ArrayData(NdArray array)
    {
        if (array.Shape.Any(length => length < 0) || Shapes.Count(array.Shape) != array.Values.Length)
        {
            throw new ArgumentException(
                $"{array.Values.Length} values do not make an array of the shape {Shapes.Text(array.Shape)}.");
        }
        Contents = array;
    }

    /// <summary>The array's own values, which may be changed in place.</summary>
    public double[] Values => Contents.Values;

    /// <summary>The length of each axis.</summary>
    public IReadOnlyList<int> Shape => Contents.Shape;

    /// <summary>What the axes mean, as in "sample,time,node". Without it they are guessed as a file's are.</summary>
    public string? Axes { get; init; }

    /// <summary>As a target or a series, the name of its field. Without it that is "target" or "series".</summary>
    public string? Name { get; init; }

    internal NdArray Contents { get; }

    /// <summary>Reads an array from a file.</summary>
    /// <param name="source">As on the command line: FILE[:NAME][[SLICE]][@AXES].</param>
    /// <exception cref="InputException">The file or the variable cannot be read.</exception>
    public static ArrayData Load(string source)
    {
        var parsed = Data.Source.Parse(source);
        string? axes = parsed.Axes is null ? null : string.Join(',', parsed.Axes).ToLowerInvariant();
        return new ArrayData(parsed.Read()) { Axes = axes, Name = parsed.ReadName() };
    }
}

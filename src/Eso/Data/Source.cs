using Eso.Formats;

namespace Eso.Data;

/// <summary>What is wanted of the times that a file holds.</summary>
internal enum TimeUse
{
    /// <summary>A solver's file gives its last. In a lone array with no samples, the times are the samples.</summary>
    Samples,

    /// <summary>A solver's file gives its last, and an array keeps its time axis.</summary>
    Kept,

    /// <summary>Both give all their times.</summary>
    Series,
}

/// <summary>An array that a user hands in, from files or from memory.</summary>
internal abstract class Source
{
    /// <summary>What the user calls it.</summary>
    public abstract string Text { get; }

    /// <summary>The axes of the array, if the user named them.</summary>
    public abstract Axis[]? Axes { get; }

    /// <summary>The file, or a pattern's matches in natural order; none for an array in memory.</summary>
    public virtual IReadOnlyList<string> Files => [];

    /// <summary>Whether it stacks a pattern's files on a new first axis.</summary>
    public virtual bool IsPattern => false;

    /// <summary>Whether its files hold a mesh beside the values.</summary>
    public virtual bool HasMesh => false;

    /// <summary>Whether its samples are known to be those of a table of runs, in their order.</summary>
    public virtual bool IsByRun => false;

    /// <summary>What its channels are, where they are a table's columns.</summary>
    public virtual RunParameter[]? Parameters => null;

    /// <summary>Whether its numbers are complex. Its shape and axes are then those of the complex array.</summary>
    public virtual bool IsComplex => false;

    public virtual string FirstFile => Files[0];

    public static FileSource Parse(string text) => string.IsNullOrWhiteSpace(text)
        ? throw new InputException("A source is empty. Name a file, as in data.npz:x.")
        : Explaining(text, () => new FileSource(SourceText.Parse(text)));

    /// <summary>The variable's or the column's name, or else the file's stem.</summary>
    public abstract string ReadName();

    /// <summary>Whether its file says that the values lie on a mesh's cells.</summary>
    public virtual bool ReadIsOnCells() => false;

    /// <summary>The files that its own files name, and that hold the values.</summary>
    public virtual IEnumerable<string> ReadLinkedFiles() => [];

    /// <summary>The times that its first file holds, of which it gives the last.</summary>
    public virtual IReadOnlyList<double> ReadTimes() => [];

    /// <summary>The times along its time axis, in its first series; null if its files do not give them.</summary>
    public virtual double[]? ReadFrameTimes() => null;

    /// <summary>The same source, with the axes that its files tell of, if the user has named none.</summary>
    public virtual Source AsTold(TimeUse time) => this;

    /// <summary>Reads no values.</summary>
    public abstract int[] ReadShape();

    public abstract NdArray Read();

    /// <summary>Reads only <paramref name="count"/> positions along one axis.</summary>
    public abstract NdArray Read(int axis, int start, int count);

    /// <summary>As a field is read: it may have NaN, and a complex one gains a last axis of two parts.</summary>
    /// <param name="axis">Null to read all.</param>
    public virtual NdArray ReadField(int? axis, int start, int count) =>
        axis is int along ? Read(along, start, count) : Read();

    /// <summary>A source for each file of a pattern, as a stack of one. Their shapes may differ.</summary>
    public virtual Source[] PerFile() => [this];

    public override string ToString() => Text;

    /// <summary>Puts the source's text before the message of a fault in its syntax.</summary>
    protected static T Explaining<T>(string text, Func<T> interpret)
    {
        try
        {
            return interpret();
        }
        catch (FormatException e)
        {
            throw new InputException($"{text}: {e.Message}", e);
        }
    }

    /// <param name="ranges">Where the array lies within its variable.</param>
    protected static NdArray Finite(NdArray array, AxisRange[] ranges, string place, string variable)
    {
        double[] values = array.Values;
        int at = 0;
        while (at < values.Length && double.IsFinite(values[at]))
            at++;
        if (at == values.Length)
            return array;

        long[] strides = Shapes.Strides(array.Shape);
        var index = ranges.Select((range, axis) => range[(int)(at / strides[axis] % range.Count)]);
        string fault = double.IsNaN(values[at]) ? "a NaN" : "an infinity";
        throw new InputException(
            $"{place}: the variable '{variable}' has {fault} at index {Shapes.Text(index)}. "
            + "Mend that value, or leave its run out.");
    }

    protected void CheckAxes(int[] shape)
    {
        if (Axes is null || Axes.Length == shape.Length)
            return;
        string hint = IsPattern ? "; the first runs over the files" : "";
        throw new InputException(
            $"{Text}: {Axes.Length} axes are named, but the shape {Shapes.Text(shape)} has {shape.Length}. "
            + $"Name each axis that is left after slicing{hint}.");
    }
}

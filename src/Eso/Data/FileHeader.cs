using Eso.Formats;

namespace Eso.Data;

/// <summary>What one file says of one variable, before any values are read.</summary>
/// <param name="Shape">Without the two parts of complex numbers.</param>
internal sealed record FileHeader(string Name, int[] Shape, bool IsOnCells, IReadOnlyList<double> Times)
{
    public bool IsComplex { get; private init; }

    public bool HasEarlierTimes { get; private init; }

    /// <summary>Null unless the file tells of all.</summary>
    public Axis[]? Axes { get; private init; }

    public IReadOnlyList<string> LinkedFiles { get; private init; } = [];

    /// <summary>With the times as a new first axis.</summary>
    public FileHeader OverTime => this with { Shape = [Math.Max(1, Times.Count), .. Shape] };

    public static FileHeader Read(string path, string? name)
    {
        using var file = ArrayFile.Open(path);
        var variable = file.Find(name);

        // Models rely on an HDF5 file's axes being in the stored order, whatever NetCDF calls them.
        bool isPlain = Path.GetExtension(path).ToLowerInvariant() is ".h5" or ".hdf5" or ".mat";
        return new(variable.Name, ShapeOf(variable), variable.IsOnCells, file.Times)
        {
            IsComplex = variable.IsComplex,
            Axes = variable.Axes is [_, ..] words && !isPlain ? SourceText.ParseAxes(string.Join(',', words)) : null,
            HasEarlierTimes = file.HasEarlierTimes,
            LinkedFiles = file.LinkedFiles,
        };
    }

    public static int[] ShapeOf(ArrayVariable variable) => variable.IsComplex ? variable.Shape[..^1] : variable.Shape;
}

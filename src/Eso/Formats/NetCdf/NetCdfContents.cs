using Eso.Formats.Hdf5;

namespace Eso.Formats.NetCdf;

/// <summary>A variable as it is stored. Text is an array of bytes.</summary>
/// <param name="Dimensions">The name of each axis; empty where the file gives none.</param>
internal sealed record NetCdfVariable(ArrayVariable Stored, string[] Dimensions, AttributeLookup Attribute)
{
    public string Name => Stored.Name;

    public bool IsText { get; init; }

    /// <summary>Whether the writer filled it before it wrote the values.</summary>
    public bool IsPrefilled { get; init; } = true;

    /// <summary>Whether it gives the positions along the dimension that it is named after.</summary>
    public bool IsCoordinate => Dimensions is [var only] && only == Name && !IsText;

    public Packing Packing => Packing.Of(Stored.DType, Attribute, Packing.DefaultFill(Stored.DType, IsPrefilled));
}

/// <summary>The dimensions and variables of a NetCDF file, classic or netCDF-4. Names include their groups.</summary>
internal sealed class NetCdfContents(string path)
{
    public Dictionary<string, int> Dimensions { get; } = [];

    public OrderedDictionary<string, NetCdfVariable> Variables { get; } = [];

    /// <summary>Why each of the other variables cannot be read.</summary>
    public OrderedDictionary<string, string> Unusable { get; } = [];

    /// <param name="format">What any other file is refused as not being.</param>
    public static NetCdfContents Read(string path, Stream stream, string format)
    {
        byte[] magic = new byte[4];
        stream.Position = 0;
        int count = stream.ReadAtLeast(magic, magic.Length, throwOnEndOfStream: false);
        if (count < magic.Length && "CDF"u8.StartsWith(magic.AsSpan(0, count)))
            throw new EndOfStreamException();
        return magic is [(byte)'C', (byte)'D', (byte)'F', 1 or 2 or 5]
            ? new ClassicReader(path, stream, version: magic[3]).Read()
            : NetCdf4Reader.Read(Hdf5Node.Root(path, stream, format));
    }

    public void Add(NetCdfVariable variable)
    {
        if (!Variables.TryAdd(variable.Name, variable))
            throw new InvalidDataException($"it has two variables named '{variable.Name}'");
    }

    /// <summary>A variable that the file cannot do without.</summary>
    public NetCdfVariable Required(string name) => Unusable.TryGetValue(name, out string? reason)
        ? throw new InputException($"{path}: '{name}' cannot be used: {reason}. Write the file again.")
        : Variables.GetValueOrDefault(name) ?? throw new InvalidDataException($"it has no variable '{name}'");

    /// <summary>The values that the stored numbers stand for.</summary>
    public ArrayVariable Unpacked(NetCdfVariable variable, string[]? axes = null) =>
        new UnpackedVariable(path, variable.Stored, variable.Packing) { Axes = axes };
}

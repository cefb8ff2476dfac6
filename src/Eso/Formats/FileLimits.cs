namespace Eso.Formats;

/// <summary>What a file may claim. Each limit is above anything real, and is listed in docs/formats.md.</summary>
internal static class FileLimits
{
    public const int Rank = 32;
    public const int Nesting = 32;
    public const int Entries = 1_000_000;
    public const int NameLength = 512;
    public const int NpyHeaderBytes = 1 << 20;

    /// <summary>The part of a file that lists its contents: a pickle, or the JSON of safetensors.</summary>
    public const int IndexBytes = 64 << 20;

    /// <summary>One header, heap or node of an index in an HDF5 file.</summary>
    public const int Hdf5StructureBytes = 256 << 20;

    public const int ChunkBytes = 2_000_000_000;

    /// <summary>HDF5's unwritten chunks take no room, so a file may hold this much whatever its length.</summary>
    public const int UnwrittenBytes = 64 << 20;

    /// <summary>The steps of a pickle, each of which may make an object. A tensor takes about 30.</summary>
    public const int PickleInstructions = 16_000_000;

    /// <summary>Deflate cannot do better than 1032 to 1.</summary>
    public const int Expansion = 1032;
}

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

    /// <summary>Deflate cannot do better than 1032 to 1.</summary>
    public const int Expansion = 1032;
}

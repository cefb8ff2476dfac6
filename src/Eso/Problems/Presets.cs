namespace Eso.Problems;

/// <summary>The paper's nine benchmarks, as embedded run files.</summary>
internal static class Presets
{
    private const string Prefix = "presets/";

    public static IReadOnlyList<string> Names =>
    [
        .. typeof(Presets).Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal))
            .Select(name => name[Prefix.Length..])
            .Order(StringComparer.Ordinal),
    ];

    public static string Text(string name)
    {
        var stream = typeof(Presets).Assembly.GetManifestResourceStream(Prefix + name.ToLowerInvariant())
            ?? throw new InputException($"There is no preset '{name}'. {Spelling.Suggest(name, Names)}");
        using var reader = new StreamReader(stream);
        return reader.ReadToEnd();
    }
}

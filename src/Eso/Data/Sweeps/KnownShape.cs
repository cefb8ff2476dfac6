using Eso.Geometry;

namespace Eso.Data.Sweeps;

/// <summary>A training run's mesh, kept to stand in where new parameters come without one.</summary>
/// <param name="Parameters">The run's channels, as they were given.</param>
internal sealed record KnownShape(string Run, double[] Parameters, Mesh Mesh)
{
    /// <summary>Bounds what the meshes add to a model's file.</summary>
    private const int MostNodes = 200_000;

    /// <summary>None unless each run has its own mesh, and named parameters are all else that it is given.</summary>
    public static KnownShape[] Of(SampleStore training, Schema schema)
    {
        bool hasFields = schema.Readings.Any(reading => reading.Role is Role.Input or Role.Coords or Role.Series);
        if (schema.Domain is not null || hasFields || !schema.Parameters.Any(one => one.Parameter.HasHeading))
            return [];
        double nodes = training.Domains.Average(domain => domain.UserMesh!.Nodes);
        int count = (int)Math.Clamp(MostNodes / nodes, 1, training.Count);
        var kept = training.Select(Spacing.Evenly(count, training.Count)).Samples;
        return [.. kept.Select(sample => new KnownShape(sample.Name, sample.Parameters, sample.Domain.UserMesh!))];
    }

    /// <summary>The same sources on the meshes of the nearest runs, if they come with none of their own.</summary>
    public static SampleSources Supply(SampleSources given, Schema trained, Action<string> note)
    {
        bool hasMeshes = given.Domain.Meshes.Length > 0 || given.Targets.Any(source => source.HasMesh);
        if (trained.Shapes.Count == 0 || hasMeshes || given.Parameters is not [MemorySource source])
            return given;
        if (given.Targets.Any(TableNodes.IsExport))
            return given;
        int channels = trained.Channels(Role.Param);
        if (source.ReadShape()[^1] != channels)
            return given;
        KnownShape[] nearest = [.. source.Read().Values.Chunk(channels).Select(row => Nearest(row, trained))];
        var (run, values, _) = nearest[0];
        var settings = trained.Parameters.Where(one => one.Parameter.IsUsed)
            .Select(one => $"{one.Parameter.Name}={one.Parameter.Text(values.AsSpan(one.Channel))}");
        string which = nearest.Length == 1 ? $": {run}, with {string.Join(", ", settings)}" : "";
        note($"warning: every training run had its own mesh, and none is given, so the prediction is on that of the "
            + $"nearest run{which}. Its shape may not be the one that you mean, and then the error is larger. "
            + "Give the right mesh with --mesh.");
        return given with { Domain = given.Domain with { Known = [.. nearest.Select(shape => shape.Mesh)] } };
    }

    // Each number counts in shares of its range.
    private static KnownShape Nearest(double[] values, Schema trained) => trained.Shapes.MinBy(shape =>
        trained.Parameters.Where(one => one.Parameter is { IsUsed: true, Categories: null }).Sum(one =>
        {
            var (parameter, channel) = one;
            double range = parameter.Encode(parameter.High) - parameter.Encode(parameter.Low);
            double gap = parameter.Encode(values[channel]) - parameter.Encode(shape.Parameters[channel]);
            return gap * gap / (range * range);
        }))!;
}

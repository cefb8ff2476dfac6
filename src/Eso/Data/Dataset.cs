using Eso.Geometry;
using Eso.Settings;

namespace Eso.Data;

/// <summary>Samples in physical units. A field that was not given has no channels.</summary>
/// <param name="Domains">Each sample's domain; one object for all, unless each has its own mesh.</param>
/// <param name="Inputs">Input fields, coordinates and parameters.</param>
/// <param name="Targets">For a rollout the series, whose first <see cref="History"/> frames are given.</param>
internal sealed record Dataset(Domain[] Domains, Domain? TargetDomain, Field Inputs, Field Coordinates, Field Targets, Field ParField)
{
    public int Count => Domains.Length;

    /// <summary>Whether the coordinates are just those of each sample's own mesh, which holds them unrounded.</summary>
    public bool HasOwnMeshes { get; init; }

    public int History { get; init; }

    /// <summary>How many frames are to be predicted.</summary>
    public int Steps { get; init; } = 1;

    /// <summary>The times to query, where they are not the training target's own.</summary>
    public double[]? Times { get; init; }

    public Domain OutputDomain(int sample) => TargetDomain ?? Domains[sample];

    /// <summary>What is to be predicted: [steps, nodes, channels].</summary>
    public double[] Truth(int sample) => Targets.Read(sample, OutputDomain(sample).Nodes, History, Steps);

    public Dataset Select(int[] samples) => Map(samples, field => field.Select(samples));

    /// <summary>Stretches of the series as samples of their own, each with this history and these steps.</summary>
    public Dataset Windows((int Sample, int Start)[] windows, int history, int steps)
    {
        var stretches = Map([.. windows.Select(window => window.Sample)], field => field.Windows(windows, history + steps));
        return stretches with { History = history, Steps = steps };
    }

    /// <summary>The samples of a grid at every <paramref name="stride"/>-th node along each axis, without a copy.</summary>
    public Dataset Thinned(int stride)
    {
        if (stride == 1 || Count == 0)
            return this;
        var (grid, nodes) = Domains[0].Grid!.Thinned(stride);
        var thinned = Map([.. Enumerable.Range(0, Count)], field => field.AtNodes(nodes));
        return thinned with { Domains = [.. Enumerable.Repeat(new Domain(grid), Count)] };
    }

    /// <summary>The samples of a grid, interpolated onto another.</summary>
    public Dataset Resampled(Domain domain, Resampler resampler)
    {
        var moved = Map([.. Enumerable.Range(0, Count)], field => field.Changed(Domains[0].Nodes, resampler.Apply));
        return moved with { Domains = [.. Enumerable.Repeat(domain, Count)] };
    }

    /// <summary>Sample i as turn t shows it is sample t · Count + i.</summary>
    public Dataset Rotated(IReadOnlyList<Rotation> rotations, Component[]? inputKinds, Component[]? targetKinds) => this with
    {
        Domains = [.. rotations.SelectMany(_ => Domains)],
        Inputs = Inputs.Rotated(rotations, inputKinds),
        Targets = Targets.Rotated(rotations, targetKinds),
        // Its sensitivity sums absolute differences over all channels, so their order and signs do not matter.
        ParField = ParField.Rotated(rotations, null),
    };

    private Dataset Map(int[] samples, Func<Field, Field> map) => this with
    {
        Domains = Array.ConvertAll(samples, sample => Domains[sample]),
        Inputs = map(Inputs),
        Coordinates = map(Coordinates),
        Targets = map(Targets),
        ParField = map(ParField),
    };
}

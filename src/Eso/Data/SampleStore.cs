using Eso.Geometry;

namespace Eso.Data;

/// <summary>Samples of one problem, each given on request. Stores made from a store share its values.</summary>
internal sealed record SampleStore(IReadOnlyList<Sample> Samples, IReadOnlyList<Field> Fields)
{
    /// <summary>Null unless the targets lie on another mesh than the inputs.</summary>
    public Domain? TargetDomain { get; init; }

    /// <summary>Whether the coordinates are just those of each sample's own mesh, which holds them unrounded.</summary>
    public bool HasOwnMeshes { get; init; }

    /// <summary>How many frames of a series are given; 0 for other problems.</summary>
    public int History { get; init; }

    /// <summary>How many frames are to be predicted.</summary>
    public int Steps { get; init; } = 1;

    /// <summary>The times to query, where they are not the training target's own.</summary>
    public double[]? Times { get; init; }

    /// <summary>Whether the samples are rows of a table of runs.</summary>
    public bool AreRows { get; init; }

    /// <summary>The runs of a table that could not be used.</summary>
    public string[] LeftOut { get; init; } = [];

    /// <summary>Of all fields' values; null unless one has a masked region.</summary>
    public Mask? Mask { get; init; }

    /// <summary>The trained rollout's, by which a series goes on beyond its frames; null if unknown.</summary>
    public double? TimeStep { get; init; }

    public int Count => Samples.Count;

    /// <summary>Of all fields together.</summary>
    public int Channels => Fields[^1].FirstChannel + Fields[^1].Components;

    public IEnumerable<Domain> Domains => Samples.Select(sample => sample.Domain);

    public IEnumerable<double[]> Truths => Enumerable.Range(0, Count).Select(Truth);

    /// <summary>Whether each sample's coordinates say where its outputs' nodes are.</summary>
    public bool HasMovingNodes => TargetDomain is null && this[0].Coordinates.Channels is > 0 and <= 3;

    public Sample this[int index] => Samples[index];

    public Domain OutputDomain(int sample) => TargetDomain ?? this[sample].Domain;

    /// <summary>What is to be predicted: [steps, nodes, channels].</summary>
    public double[] Truth(int sample) => this[sample].Targets.Read(OutputDomain(sample).Nodes, History, Steps);

    /// <summary>
    /// A field's values [steps, its own rows, components] among all fields' values. One number a run has one row.
    /// </summary>
    public double[] ValuesOf(Field field, int sample, double[] values)
    {
        var domain = OutputDomain(sample);
        double[] own = field.In(values, Channels);
        if (field.Location != Location.Run && domain.Cells is not { WithNodes: true })
            return own;
        var rows = field.Location == Location.Run ? 0..1 : domain.Cells!.RowsOf(field.Location);
        var kept = (rows.Start.Value * field.Components)..(rows.End.Value * field.Components);
        return [.. own.Chunk(domain.Nodes * field.Components).SelectMany(frame => frame[kept])];
    }

    /// <summary>All fields' values, with another value in the masked regions. They are copied if need be.</summary>
    public double[] Masked(double[] values, double with)
    {
        if (Mask is null)
            return values;
        double[] copy = [.. values];
        Mask.Cover(copy, with);
        return copy;
    }

    /// <summary>Of a predicted step; null if unknown.</summary>
    public double? TimeOf(int sample, int step) => (this[sample].Times, History + step) switch
    {
        _ when Times is not null => null,
        ({ } times, var frame) when frame < times.Length => times[frame],
        ([.., var last] times, var frame) => last + (frame - times.Length + 1) * TimeStep,
        _ => null,
    };

    /// <summary>What a report calls a sample: its run's name, or else its number.</summary>
    public string Label(int sample, string noun) =>
        this[sample].Run is { } run ? Sample.Called(run) : $"{noun} {sample}";

    /// <summary>Of a rollout: [nodes, channels].</summary>
    public double[] LastGivenFrame(int sample) => this[sample].Targets.Read(this[sample].Domain.Nodes, History - 1, 1);

    public SampleStore Select(IEnumerable<int> samples) => this with { Samples = [.. samples.Select(i => this[i])] };

    /// <summary>The same values, taken to lie on another domain with as many nodes.</summary>
    public SampleStore On(Domain domain) => Map(sample => sample with { Domain = domain });

    /// <summary>Stretches of the series as samples of their own, each with this history and these steps.</summary>
    public SampleStore Windows(IEnumerable<(int Sample, int Start)> windows, int history, int steps)
    {
        Sample Stretch((int Sample, int Start) window) =>
            this[window.Sample].Map(stack => stack.Window(window.Start, history + steps)) with
            {
                Times = this[window.Sample].Times?[window.Start..(window.Start + history + steps)],
            };
        return this with { Samples = [.. windows.Select(Stretch)], History = history, Steps = steps };
    }

    /// <summary>The samples of a grid at every <paramref name="stride"/>-th node along each axis.</summary>
    public SampleStore Thinned(int stride)
    {
        if (stride == 1 || Count == 0)
            return this;
        if (Mask is not null)
            throw new InputException("A field with a masked region lies on its own grid alone. Keep the resolution.");
        var (grid, nodes) = this[0].Domain.Grid!.Thinned(stride);
        return Map(sample => sample.Map(stack => stack.AtNodes(nodes))).On(new Domain(grid));
    }

    /// <summary>The samples of a grid, interpolated onto another.</summary>
    public SampleStore Resampled(Domain domain, Resampler resampler) =>
        Map(sample => sample.Map(stack => stack.Changed(sample.Domain.Nodes, resampler.Apply))).On(domain);

    public SampleStore Map(Func<Sample, Sample> map) => this with { Samples = [.. Samples.Select(map)] };
}

using Eso.Data;
using Eso.Formats;

namespace Eso.Models;

/// <summary>A model's answers for some samples, to be had as arrays with the axes of the training targets.</summary>
/// <param name="Values">For each sample, all fields' values [steps, nodes, channels].</param>
internal sealed record Predictions(Schema Schema, SampleStore Samples, double[][] Values)
{
    /// <summary>Whether all samples have as many nodes, and so fit into one array.</summary>
    public static bool FormOneArray(SampleStore samples) =>
        samples.TargetDomain is not null || samples.Domains.All(domain => domain.Nodes == samples[0].Domain.Nodes);

    public Predictions OfSample(int sample) => new(Schema, Samples.Select([sample]), [Values[sample]]);

    /// <summary>For each sample, [steps, nodes, components].</summary>
    /// <param name="field">Null for all fields as one.</param>
    public double[][] Of(Field? field) =>
        field is null ? Values : Array.ConvertAll(Values, values => field.In(values, Samples.Channels));

    /// <inheritdoc cref="Of" path="/param"/>
    public Layout LayoutOf(Field? field) => field is null
        ? Schema.OutputLayout(Samples.OutputDomain(0), Samples.Count, Samples.Steps)
        : Schema.LayoutOf(field, Samples.OutputDomain(0), Samples.Count, Samples.Steps);

    /// <inheritdoc cref="Of" path="/param"/>
    public NdArray ArrayOf(Field? field) => LayoutOf(field).Join(Of(field));
}

using Eso.Data;
using Eso.Formats;

namespace Eso.Models;

/// <summary>A model's answers for some samples, to be had as arrays with the axes of the training targets.</summary>
/// <param name="Values">For each sample, all fields' values [steps, nodes, channels].</param>
internal sealed record Predictions(Schema Schema, SampleStore Samples, double[][] Values)
{
    /// <summary>With NaN in the masked regions.</summary>
    public static Predictions By(Runner runner, SampleStore samples) => new(
        runner.Model.Schema, samples, [.. runner.Predict(samples).Select(one => samples.Masked(one, double.NaN))]);

    /// <summary>Whether all samples have as many nodes, and so fit into one array.</summary>
    /// <param name="field">Null for all fields as one.</param>
    public static bool FormOneArray(SampleStore samples, Field? field = null) =>
        (field is null ? samples.Fields : [field]).All(own => own.Location == Location.Run)
        || samples.TargetDomain is not null
        || samples.Domains.DistinctBy(domain => (domain.Nodes, domain.Part(Location.Cells).Nodes)).Count() <= 1;

    /// <summary>Each target that is one number a run, with its value for each sample.</summary>
    public IEnumerable<(string Name, double[] Values)> Numbers =>
        from own in Samples.Fields
        where own.IsNumber
        select (own.Name, Array.ConvertAll(Values, values => values[own.FirstChannel]));

    public Predictions OfSample(int sample) => new(Schema, Samples.Select([sample]), [Values[sample]]);

    /// <summary>For each sample, [steps, nodes, components].</summary>
    /// <param name="field">Null for all fields as one.</param>
    public double[][] Of(Field? field)
    {
        if (field is null && Schema.HasSpatialField)
            return Values;
        field ??= Field.Pooled(Samples.Channels) with { Location = Location.Run };
        return [.. Values.Select((values, sample) => Samples.ValuesOf(field, sample, values))];
    }

    /// <inheritdoc cref="Of" path="/param"/>
    public Layout LayoutOf(Field? field) => field is null
        ? Schema.OutputLayout(Samples.OutputDomain(0), Samples.Count, Samples.Steps)
        : Schema.LayoutOf(field, Samples.OutputDomain(0), Samples.Count, Samples.Steps);

    /// <inheritdoc cref="Of" path="/param"/>
    public NdArray ArrayOf(Field? field) => LayoutOf(field).Join(Of(field));
}

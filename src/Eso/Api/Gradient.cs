namespace Eso;

/// <summary>
/// An objective of each sample's prediction, and its derivatives by each source, shaped as that source was in training.
/// </summary>
public sealed class Gradient
{
    private readonly Models.InputGradients gradients;

    internal Gradient(Models.InputGradients gradients, string[] warnings)
    {
        this.gradients = gradients;
        Warnings = warnings;
    }

    /// <summary>As <see cref="Prediction.Warnings"/>.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The objective's value for each sample.</summary>
    public IReadOnlyList<double> Objectives => gradients.Objectives;

    /// <summary>By each of <see cref="Samples.Inputs"/>.</summary>
    public IReadOnlyList<ArrayData> Inputs => By(Data.Role.Input);

    /// <summary>By each of <see cref="Samples.Parameters"/>.</summary>
    public IReadOnlyList<ArrayData> Parameters => By(Data.Role.Param);

    /// <summary>By each of <see cref="Samples.Coordinates"/>; empty for a model with a geometry gate.</summary>
    public IReadOnlyList<ArrayData> Coordinates => By(Data.Role.Coords);

    /// <summary>By the given frames of each of <see cref="Samples.Series"/>.</summary>
    public IReadOnlyList<ArrayData> Series => By(Data.Role.Series);

    private ArrayData[] By(Data.Role role)
    {
        var sources = gradients.BySource.Where(source => source.Role == role);
        return [.. sources.Select(source => new ArrayData(source.Array) { Axes = source.Layout.AxesText })];
    }
}

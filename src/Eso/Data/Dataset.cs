namespace Eso.Data;

/// <summary>Samples in physical units on a domain. The targets have no channels where there are none.</summary>
internal sealed record Dataset(int Count, Extent Extent, Field Inputs, Field Targets)
{
    public Dataset Select(int[] samples) =>
        this with { Count = samples.Length, Inputs = Inputs.Select(samples), Targets = Targets.Select(samples) };
}

namespace Eso.Compute;

/// <summary>All that an optimiser remembers, in one layout for every back end.</summary>
/// <param name="Mean">Adam's first moments, laid out as the weights; with SOAP, in each matrix's own basis.</param>
/// <param name="Bases">
/// SOAP's: an n × n matrix for each turned axis of each parameter, in order. Empty for plain AdamW.
/// </param>
/// <param name="Covariances">Laid out as the bases.</param>
internal sealed record OptimiserState(float[] Mean, float[] Square, float[] Bases, float[] Covariances)
{
    public OptimiserState(int weights, int matrices)
        : this(new float[weights], new float[weights], new float[matrices], new float[matrices])
    {
    }

    /// <summary>The floats that a parameter has among the bases.</summary>
    public static int MatrixLength(Parameter parameter) => AdamStep.SoapAxes(parameter).Sum(n => n * n);
}

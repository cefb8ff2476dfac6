namespace Eso.Onnx;

/// <summary>Export of models to ONNX.</summary>
public static class SurrogateExport
{
    /// <summary>
    /// Writes one file of standard operators, from physical inputs to physical outputs, as `eso export` does.
    /// </summary>
    /// <param name="surrogate">A model on a fixed grid or mesh.</param>
    /// <param name="path">The file to write.</param>
    /// <param name="doublePrecision">Whether the inputs and the output are float64, and not float32.</param>
    /// <exception cref="InputException">
    /// The model takes a mesh for each sample, or the path cannot be written.
    /// </exception>
    public static void ExportOnnx(this Surrogate surrogate, string path, bool doublePrecision = false) =>
        OnnxExport.Save(surrogate.Model, path, doublePrecision);
}

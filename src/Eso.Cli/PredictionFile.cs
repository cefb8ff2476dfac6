using Eso.Data;
using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Models;

namespace Eso.Cli;

/// <summary>Writes predictions as arrays, or on their meshes for ParaView.</summary>
internal sealed class PredictionFile(Model model, Dataset data, string path)
{
    private const string Name = "prediction";

    private readonly bool oneDomain = data.TargetDomain is not null || data.Domains.Distinct().Count() == 1;

    private bool ForParaView => Is(".vtu") || Is(".pvd");

    // One file holds one mesh, so samples or frames whose nodes lie elsewhere get a file each.
    private bool FilePerFrame => Is(".pvd") || (Is(".vtu") && (!oneDomain || (Moves && data.Count > 1)));

    private bool Moves => data.TargetDomain is null && data.Coordinates.Channels is > 0 and <= 3;

    private bool OneArray => oneDomain || data.Domains.All(domain => domain.Nodes == data.Domains[0].Nodes);

    /// <summary>The files that <see cref="Write"/> will make. Refuses a format that cannot hold the result.</summary>
    public IReadOnlyList<string> Files()
    {
        if (!ForParaView)
        {
            ArrayWriter.CheckFormat(path, OneArray ? 1 : data.Count);
        }
        else if (data.OutputDomain(0) is { Grid: null, Mesh: null })
        {
            throw new InputException(
                $"{path}: the model was trained on a basis alone, and has no mesh to write. Use .npz, or train with the mesh too.");
        }
        else if (Is(".pvd") && data.Count > 1 && data.Steps > 1)
        {
            throw new InputException(
                $"{path}: a collection has one axis, but there are {data.Count} samples of {data.Steps} frames. Slice out one sample.");
        }
        return FilePerFrame ? [.. Frames().Select(PartPath), .. Is(".pvd") ? [path] : (string[])[]] : [path];
    }

    /// <summary>Returns the shape of the array, if the result is one.</summary>
    public int[]? Write(double[][] predictions)
    {
        if (ForParaView)
        {
            WriteMeshes(predictions);
            return null;
        }
        NamedArray Array(string name, int sample, params double[][] samples) =>
            new(name, Predictor.Arrange(model, samples, data.OutputDomain(sample), data.Steps), StoredType.Float64);
        NamedArray[] arrays = OneArray
            ? [Array(Name, 0, predictions)]
            : [.. predictions.Select((values, i) => Array($"{Name}_{i}", i, values))];
        ArrayWriter.Write(path, arrays);
        return OneArray ? arrays[0].Array.Shape : null;
    }

    private bool Is(string extension) => path.EndsWith(extension, StringComparison.OrdinalIgnoreCase);

    private IEnumerable<(int Sample, int Step)> Frames() =>
        from sample in Enumerable.Range(0, data.Count) from step in Enumerable.Range(0, data.Steps) select (sample, step);

    private string Suffix((int Sample, int Step) frame) =>
        (data.Count > 1 ? $"_{frame.Sample}" : "") + (data.Steps > 1 ? $"_t{frame.Step}" : "");

    private string PartPath((int Sample, int Step) frame) => $"{path[..^4]}{Suffix(frame)}.vtu";

    private void WriteMeshes(double[][] predictions)
    {
        (string, int, double[]) Values(string name, (int Sample, int Step) frame)
        {
            int length = predictions[frame.Sample].Length / data.Steps;
            return (name, model.Channels, predictions[frame.Sample][(frame.Step * length)..((frame.Step + 1) * length)]);
        }
        if (!FilePerFrame)
        {
            VtuWriter.Write(path, SampleMesh.Of(data, 0), [.. Frames().Select(frame => Values(Name + Suffix(frame), frame))]);
            return;
        }
        foreach (var frame in Frames())
            VtuWriter.Write(PartPath(frame), SampleMesh.Of(data, frame.Sample), [Values(Name, frame)]);
        if (Is(".pvd"))
        {
            VtuWriter.WriteCollection(
                path, [.. Frames().Select((frame, i) => (Path.GetFileName(PartPath(frame)), data.Times?[frame.Step] ?? i))]);
        }
    }
}

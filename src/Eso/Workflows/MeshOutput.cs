using Eso.Data;
using Eso.Formats.Meshes;
using Eso.Models;

namespace Eso.Workflows;

/// <summary>Writes predictions on their meshes for ParaView, with a file for each sample or each frame.</summary>
internal sealed class MeshOutput
{
    private readonly string path;
    private readonly SampleStore samples;
    private readonly Frame[] frames;
    private readonly Part[] parts;

    /// <summary>Refuses samples that the format cannot hold.</summary>
    public MeshOutput(string path, SampleStore samples)
    {
        (this.path, this.samples) = (path, samples);
        if (!samples.OutputDomain(0).HasPlaces)
        {
            throw new InputException(
                $"{path}: the model was trained on a basis alone, and has no mesh to write. "
                + "Use .npz, or train with the mesh too.");
        }
        if (IsCollection(path) && samples.Count > 1 && samples.Steps > 1)
        {
            throw new InputException(
                $"{path}: a collection has one axis, but there are {samples.Count} samples of {samples.Steps} frames. "
                + "Slice out one sample.");
        }
        IEnumerable<Frame> FramesOf(int sample) =>
            Enumerable.Range(0, samples.Steps).Select(step => new Frame(sample, step));
        frames = [.. Enumerable.Range(0, samples.Count).SelectMany(FramesOf)];
        parts = [.. Parts()];
    }

    /// <summary>All that <see cref="Write"/> will make.</summary>
    public IReadOnlyList<string> Files =>
        [.. parts.Select(part => part.Path), .. IsCollection(path) ? [path] : Array.Empty<string>()];

    public static bool Takes(string path) =>
        IsCollection(path) || path.EndsWith(".vtu", StringComparison.OrdinalIgnoreCase);

    public void Write(Predictions predictions)
    {
        var outputs = OutputNames.Of(samples.Fields, VtuWriter.Legal);
        (string, int, double[]) Array(string name, Field? field, Frame frame)
        {
            double[] all = predictions.Values[frame.Sample];
            int length = all.Length / samples.Steps;
            double[] values = all[(frame.Step * length)..((frame.Step + 1) * length)];
            return (name, field?.Components ?? samples.Channels, field?.In(values, samples.Channels) ?? values);
        }
        foreach (var (file, own, suffix) in parts)
        {
            var arrays = from output in outputs
                         from frame in own
                         select Array(output.Name + suffix(frame), output.Field, frame);
            VtuWriter.Write(file, SampleMesh.Of(samples, own[0].Sample), [.. arrays]);
        }
        if (!IsCollection(path))
            return;
        double TimeOf(int i) => samples.Times?[frames[i].Step] ?? i;
        VtuWriter.WriteCollection(path, [.. parts.Select((part, i) => (Path.GetFileName(part.Path), TimeOf(i)))]);
    }

    private static bool IsCollection(string path) => path.EndsWith(".pvd", StringComparison.OrdinalIgnoreCase);

    // One file holds one mesh. Where all samples share theirs, the file that was asked for holds them all.
    private IEnumerable<Part> Parts()
    {
        string Beside(string suffix) => $"{path[..^4]}{suffix}.vtu";
        bool oneDomain = samples.TargetDomain is not null || samples.Domains.Distinct().Count() == 1;
        bool oneMesh = oneDomain && !(samples.HasMovingNodes && samples.Count > 1);
        if (IsCollection(path) || !oneMesh)
            return frames.Select(frame => new Part(Beside(Suffix(frame)), [frame], _ => ""));
        var whole = new Part(path, frames, Suffix);
        var each = frames.Chunk(samples.Steps).Select(own => new Part(Beside(SampleSuffix(own[0])), own, StepSuffix));
        return samples.Count > 1 ? each.Prepend(whole) : [whole];
    }

    private string SampleSuffix(Frame frame) => samples.Count > 1 ? $"_{frame.Sample}" : "";

    private string StepSuffix(Frame frame) => samples.Steps > 1 ? $"_t{frame.Step}" : "";

    private string Suffix(Frame frame) => SampleSuffix(frame) + StepSuffix(frame);

    private readonly record struct Frame(int Sample, int Step);

    /// <summary>A file, its frames, and what ends the names of each frame's arrays.</summary>
    private sealed record Part(string Path, Frame[] Frames, Func<Frame, string> Suffix);
}

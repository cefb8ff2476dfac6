using Eso.Data;
using Eso.Formats.Meshes;
using Eso.Models;

namespace Eso.Workflows;

/// <summary>Writes predictions on their meshes for ParaView, with a file for each sample or each frame.</summary>
internal sealed class MeshOutput
{
    private const int LongestName = 100;

    private readonly string path;
    private readonly SampleStore samples;
    private readonly Frame[] frames;
    private readonly Part[] parts;
    private readonly string[] names;

    /// <summary>Refuses samples that the format cannot hold.</summary>
    public MeshOutput(string path, SampleStore samples)
    {
        (this.path, this.samples) = (path, samples);
        if (samples.OutputDomain(0) is { Nodes: 1 })
            throw new InputException($"{path}: the model predicts numbers alone, and has no mesh to write. Use .csv.");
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
        names = NamesOf(samples);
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
        var all = Field.Pooled(samples.Channels) with { Location = LocationOfAll() };
        (string, int, double[]) Array(string name, Field field, Frame frame)
        {
            double[] values = predictions.Values[frame.Sample];
            int length = values.Length / samples.Steps;
            double[] atStep = values.AsSpan(frame.Step * length, length).ToArray();
            return (name, field.Components, samples.ValuesOf(field, frame.Sample, atStep));
        }
        foreach (var (file, own, suffix) in parts)
        {
            (string, int, double[])[] At(Location location) =>
            [
                .. from output in outputs
                   let field = output.Field ?? all
                   where field.Location == location
                   from frame in own
                   select Array(output.Name + suffix(frame), field, frame),
            ];
            var mesh = SampleMesh.Of(samples, own[0].Sample);
            VtuWriter.Write(file, mesh, At(Location.Nodes), At(Location.Cells), At(Location.Run));
        }
        if (!IsCollection(path))
            return;
        bool isTimed = samples.Count == 1 && samples.TimeOf(0, samples.Steps - 1) is not null;
        double TimeOf(int i) => isTimed ? samples.TimeOf(0, i)!.Value : samples.Times?[frames[i].Step] ?? i;
        VtuWriter.WriteCollection(path, [.. parts.Select((part, i) => (Path.GetFileName(part.Path), TimeOf(i)))]);
    }

    private static bool IsCollection(string path) => path.EndsWith(".pvd", StringComparison.OrdinalIgnoreCase);

    // A table's runs keep their names. Those may be alike once they are fit for a file's name.
    private static string[] NamesOf(SampleStore samples)
    {
        static char Safe(char letter) => char.IsLetterOrDigit(letter) || letter is '-' or '.' or '+' ? letter : '_';
        static string NameOf(Sample sample) => string.Concat((sample.Run ?? "").Take(LongestName).Select(Safe));
        string[] names = [.. samples.Samples.Select(NameOf)];
        bool differ = names.Distinct(StringComparer.OrdinalIgnoreCase).Count() == names.Length;
        if (!samples.AreRows || samples[0].Run is null)
            return [.. Enumerable.Range(0, samples.Count).Select(i => $"{i}")];
        return differ ? names : [.. names.Select((name, i) => $"{name}_sample{i}")];
    }

    private Location LocationOfAll() => samples.Fields.Min(field => field.Location);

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

    private string SampleSuffix(Frame frame) => samples.Count > 1 ? $"_{names[frame.Sample]}" : "";

    private string StepSuffix(Frame frame) => samples.Steps > 1 ? $"_t{frame.Step}" : "";

    private string Suffix(Frame frame) => SampleSuffix(frame) + StepSuffix(frame);

    private readonly record struct Frame(int Sample, int Step);

    /// <summary>A file, its frames, and what ends the names of each frame's arrays.</summary>
    private sealed record Part(string Path, Frame[] Frames, Func<Frame, string> Suffix);
}

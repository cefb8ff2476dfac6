using System.Buffers;
using Eso.Compute;
using Eso.Data;
using Eso.Geometry;
using Eso.Networks;
using Eso.Settings;

namespace Eso.Models;

/// <summary>One pass of the network: a sample, and which of its predicted frames, unless it takes all at once.</summary>
/// <param name="Predicted">A rollout's earlier predictions [steps, nodes, channels], to use in place of the true frames.</param>
internal readonly record struct Example(int Sample, int Step, double[]? Predicted = null);

/// <summary>Feeds a dataset to an engine: physical inputs become features, and outputs become physical again.</summary>
internal abstract class ModelWork(Model model, Dataset data) : IWorkload
{
    private readonly int trainedFrames = model.Schema.Output.Frames, fieldChannels = model.Schema.Channels(Role.Input);

    public abstract int Items { get; }

    protected Model Model => model;

    protected Dataset Data => data;

    public SpectralDomain DomainOf(int item) => SpaceOf(At(item)).Spectral;

    public void Load(int item, InputKind kind, Matrix input)
    {
        var example = At(item);
        for (int frame = 0, rows = input.Rows / model.Frames; frame < model.Frames; frame++)
        {
            var own = input.Slice(frame * rows, rows);
            if (kind == InputKind.Features)
                LoadFeatures(example, example.Step + frame, own);
            else if (kind == InputKind.Coordinates)
                LoadCoordinates(example, example.Step + frame, own);
            else
                EsoNetwork.EmbedTime(TimeOf(example.Step + frame), own[0]);
        }
    }

    public abstract void Score(int item, Matrix output, Matrix gradient);

    public virtual void TakeFeatureGradient(int item, Matrix gradient)
    {
    }

    protected abstract Example At(int item);

    protected Space SpaceOf(Example example) => model.SpaceOf(data.Domains[example.Sample]);

    protected Space OutputSpace(Example example) => model.TargetSpace ?? SpaceOf(example);

    /// <summary>The transpose of <see cref="Restore"/>: from slopes by the physical values to the gradient by the output.</summary>
    protected void PullBack(Example example, ReadOnlySpan<double> slopes, Matrix gradient)
    {
        var (space, normaliser) = (OutputSpace(example), model.Normalisers.Outputs);
        // The slots that overhang the border predict nothing.
        for (int row = 0; space.Patches is not null && row < gradient.Rows; row++)
            gradient[row].Clear();
        for (int row = 0, i = 0, nodes = space.Nodes; row < model.Frames * nodes; row++)
        {
            var standard = ChannelsOf(gradient, space, row / nodes, row % nodes);
            for (int c = 0, at = normaliser.At(example.Step + row / nodes, row % nodes); c < standard.Length; c++)
                standard[c] = (float)(slopes[i++] * normaliser.Scale[at + c]);
        }
    }

    // A rollout sees its other inputs as they are at the last given frame.
    protected int InputFrame(int step) => step + Math.Max(0, data.History - 1);

    // A node's channels among a network's outputs.
    private Span<float> ChannelsOf(Matrix output, Space space, int frame, int node)
    {
        var (row, slot) = space.Patches is { } patches ? Math.DivRem(patches.Slots[node], patches.Size) : (node, 0);
        return output[frame * space.Spectral.Nodes + row].Slice(slot * model.Channels, model.Channels);
    }

    /// <summary>The output in physical units: [frames, nodes, channels].</summary>
    protected void Restore(Example example, Matrix output, Span<double> values)
    {
        var space = OutputSpace(example);
        int nodes = space.Nodes;
        if (model.Settings.Increments == true)
            ReadSeries(example, data.History + example.Step - 1, nodes, values);
        else
            values.Clear();
        var normaliser = model.Normalisers.Outputs;
        for (int row = 0, i = 0; row < model.Frames * nodes; row++)
        {
            var standard = ChannelsOf(output, space, row / nodes, row % nodes);
            for (int c = 0, at = normaliser.At(example.Step + row / nodes, row % nodes); c < standard.Length; c++)
                values[i++] += normaliser.Restore(standard[c], at + c);
        }
    }

    // Columns: the history, oldest first; the inputs; the positions. With patches, each of the first two has all slots in turn.
    private void LoadFeatures(Example example, int step, Matrix rows)
    {
        var space = SpaceOf(example);
        int series = data.Targets.Channels, inputs = data.Inputs.Channels, positions = space.PositionChannels;
        int slots = space.Patches?.Size ?? 1, frame = slots * series;
        using var values = new Borrowed(space.Nodes * Math.Max(series, inputs));
        for (int age = 0; age < data.History; age++)
        {
            ReadSeries(example, step + age, space.Nodes, values.Span);
            Standardise(values.Span, model.Normalisers.History, 0, 0, space.Patches, rows.SliceColumns(age * frame, frame));
        }
        data.Inputs.Read(example.Sample, InputFrame(step), space.Nodes, values.Span);
        Standardise(values.Span, model.Normalisers.Inputs, step, 0, space.Patches, rows.SliceColumns(data.History * frame, slots * inputs));
        rows.SliceColumns(rows.Columns - positions, positions).CopyFrom(space.Positions);
    }

    private void LoadCoordinates(Example example, int step, Matrix rows)
    {
        if (data.Coordinates.Channels == 0)
        {
            double[] unit = SpaceOf(example).UnitCoordinates;
            for (int i = 0; i < unit.Length; i++)
                rows[i / rows.Columns][i % rows.Columns] = (float)unit[i];
            return;
        }
        using var values = new Borrowed(rows.Rows * rows.Columns);
        data.Coordinates.Read(example.Sample, InputFrame(step), rows.Rows, values.Span);
        int first = model.Schema.Dimensions > 0 ? data.Inputs.Channels - rows.Columns : fieldChannels;
        Standardise(values.Span, model.Normalisers.Inputs, step, first, null, rows);
    }

    private static void Standardise(ReadOnlySpan<double> values, Normaliser normaliser, int frame, int first, Patches? patches, Matrix rows)
    {
        int slots = patches?.Size ?? 1, channels = rows.Columns / slots;
        for (int row = 0; row < rows.Rows; row++)
        {
            var features = rows[row];
            for (int slot = 0, column = 0; slot < slots; slot++)
            {
                int node = patches?.Nodes[row * slots + slot] ?? row;
                for (int c = 0, at = normaliser.At(frame, node) + first; c < channels; c++)
                    features[column++] = normaliser.Standardise(values[node * channels + c], at + c);
            }
        }
    }

    private void ReadSeries(Example example, int frame, int nodes, Span<double> values)
    {
        int length = nodes * data.Targets.Channels;
        if (example.Predicted is not null && frame >= data.History)
            example.Predicted.AsSpan((frame - data.History) * length, length).CopyTo(values);
        else
            data.Targets.Read(example.Sample, frame, nodes, values);
    }

    private double TimeOf(int step) =>
        model.Settings.Time == TimeForm.SpaceTime ? step : data.Times?[step] ?? step / Math.Max(1.0, trainedFrames - 1);

    /// <summary>Doubles from the shared pool, so that a step allocates nothing.</summary>
    protected readonly ref struct Borrowed
    {
        private readonly double[] array;

        public Borrowed(int length)
        {
            array = ArrayPool<double>.Shared.Rent(length);
            Span = array.AsSpan(0, length);
        }

        public Span<double> Span { get; }

        public void Dispose() => ArrayPool<double>.Shared.Return(array);
    }
}

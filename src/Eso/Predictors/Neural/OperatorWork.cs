using Eso.Compute;
using Eso.Data;
using Eso.Geometry;
using Eso.Networks;

namespace Eso.Predictors.Neural;

/// <summary>One pass of the network: a sample, and which of its predicted frames, unless it takes them all.</summary>
/// <param name="Predicted">A rollout's earlier predictions [steps, nodes, channels], to use as its frames.</param>
internal readonly record struct Example(int Sample, int Step, double[]? Predicted = null);

/// <summary>Feeds samples to an engine: physical inputs become features, and outputs become physical again.</summary>
internal abstract class OperatorWork(NeuralOperator network, SampleStore samples) : IWorkload
{
    private readonly int trainedFrames = network.Schema.Output.Frames;

    // A mesh's own coordinates are the last input channels, and given ones follow the input fields.
    private readonly int firstCoordinate = network.Schema.Dimensions > 0
        ? network.Schema.InputChannels - network.Schema.Dimensions
        : network.Schema.Channels(Role.Input);

    public abstract int Items { get; }

    protected NeuralOperator Operator => network;

    protected SampleStore Samples => samples;

    public SpectralDomain DomainOf(int item) => InputDomain(At(item)).Spectral;

    public void Load(int item, InputKind kind, Matrix input)
    {
        var example = At(item);
        int rows = input.Rows / network.Frames;
        for (int frame = 0; frame < network.Frames; frame++)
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

    protected NetworkDomain InputDomain(Example example) => network.On(samples[example.Sample].Domain);

    protected NetworkDomain OutputDomain(Example example) => network.TargetDomain ?? InputDomain(example);

    // A rollout sees its other inputs as they are at the last given frame.
    protected int InputFrame(int step) => step + Math.Max(0, samples.History - 1);

    /// <summary>The output in physical units: [frames, nodes, channels].</summary>
    protected void Restore(Example example, Matrix output, Span<double> values)
    {
        var (domain, normaliser) = (OutputDomain(example), network.Normalisers.Outputs);
        if (network.Options.Increments)
            ReadSeries(example, samples.History + example.Step - 1, domain.Nodes, values);
        else
            values.Clear();
        int channels = network.Channels;
        for (int frame = 0; frame < network.Frames; frame++)
        {
            var own = values[(frame * domain.Nodes * channels)..];
            for (int row = 0, slot = 0; row < domain.Spectral.Nodes; row++)
            {
                var standard = output[frame * domain.Spectral.Nodes + row];
                for (int column = 0; column < standard.Length; column += channels, slot++)
                {
                    int node = NodeIn(domain.Patches, slot);
                    int at = normaliser.At(example.Step + frame, node);
                    for (int c = 0; node >= 0 && c < channels; c++)
                        own[node * channels + c] += normaliser.Restore(standard[column + c], at + c);
                }
            }
        }
        samples.Mask?.Cover(values);
    }

    /// <summary>The transpose of <see cref="Restore"/>: from slopes by physical values to the output's.</summary>
    protected void PullBack(Example example, Span<double> slopes, Matrix gradient)
    {
        samples.Mask?.Cover(slopes, 0);
        var (domain, normaliser) = (OutputDomain(example), network.Normalisers.Outputs);
        int channels = network.Channels;
        double[] scale = normaliser.Scale;
        for (int frame = 0; frame < network.Frames; frame++)
        {
            var own = slopes[(frame * domain.Nodes * channels)..];
            for (int row = 0, slot = 0; row < domain.Spectral.Nodes; row++)
            {
                var standard = gradient[frame * domain.Spectral.Nodes + row];
                for (int column = 0; column < standard.Length; column += channels, slot++)
                {
                    int node = NodeIn(domain.Patches, slot);
                    int at = normaliser.At(example.Step + frame, node);
                    for (int c = 0; c < channels; c++)
                        standard[column + c] = node < 0 ? 0 : (float)(own[node * channels + c] * scale[at + c]);
                }
            }
        }
    }

    /// <summary>The transpose of loading the history: from the features' gradient to slopes by the series.</summary>
    /// <param name="bySeries">[history + steps, nodes, channels], to add to.</param>
    protected void AddHistorySlopes(Example example, Matrix gradient, Span<double> bySeries)
    {
        var domain = InputDomain(example);
        int frameColumns = domain.Slots * network.Channels;
        for (int age = 0; age < samples.History; age++)
        {
            var columns = gradient.SliceColumns(age * frameColumns, frameColumns);
            var byFrame = bySeries[((example.Step + age) * domain.Nodes * network.Channels)..];
            AddSlopes(columns, network.Normalisers.History, 0, domain.Patches, byFrame);
        }
    }

    /// <summary>The transpose of standardising values into rows.</summary>
    protected static void AddSlopes(
        Matrix rows, Normaliser normaliser, int frame, Patches? patches, Span<double> slopes)
    {
        int slots = patches?.Size ?? 1;
        int channels = rows.Columns / slots;
        for (int row = 0; row < rows.Rows; row++)
        {
            var features = rows[row];
            for (int slot = 0, column = 0; slot < slots; slot++)
            {
                int node = patches?.Nodes[row * slots + slot] ?? row;
                int at = normaliser.At(frame, node);
                for (int c = 0; c < channels; c++)
                    slopes[node * channels + c] += features[column++] * normaliser.Slope(at + c);
            }
        }
    }

    /// <param name="first">Which of the normaliser's channels is the values' first.</param>
    private static void Standardise(
        ReadOnlySpan<double> values, Normaliser normaliser, int frame, int first, Patches? patches, Matrix rows)
    {
        int slots = patches?.Size ?? 1;
        int channels = rows.Columns / slots;
        for (int row = 0; row < rows.Rows; row++)
        {
            var features = rows[row];
            for (int slot = 0, column = 0; slot < slots; slot++)
            {
                int node = patches?.Nodes[row * slots + slot] ?? row;
                int at = normaliser.At(frame, node) + first;
                for (int c = 0; c < channels; c++)
                    features[column++] = normaliser.Standardise(values[node * channels + c], at + c);
            }
        }
    }

    // The node that an output slot predicts, or −1 where it overhangs the border.
    private static int NodeIn(Patches? patches, int slot)
    {
        if (patches is null)
            return slot;
        int node = patches.Nodes[slot];
        return patches.Slots[node] == slot ? node : -1;
    }

    // Columns: the history, oldest first; the inputs; the positions. Each of the first two has all slots in turn.
    private void LoadFeatures(Example example, int step, Matrix rows)
    {
        var (domain, normalisers) = (InputDomain(example), network.Normalisers);
        var inputs = samples[example.Sample].Inputs;
        int frameColumns = domain.Slots * network.Channels;
        for (int age = 0; age < samples.History; age++)
        {
            using var frame = new Borrowed(domain.Nodes * network.Channels);
            ReadSeries(example, step + age, domain.Nodes, frame.Span);
            var columns = rows.SliceColumns(age * frameColumns, frameColumns);
            Standardise(frame.Span, normalisers.History, 0, 0, domain.Patches, columns);
        }

        using var values = new Borrowed(domain.Nodes * inputs.Channels);
        inputs.Read(InputFrame(step), domain.Nodes, values.Span);
        var inputColumns = rows.SliceColumns(samples.History * frameColumns, domain.Slots * inputs.Channels);
        Standardise(values.Span, normalisers.Inputs, step, 0, domain.Patches, inputColumns);
        rows.SliceColumns(rows.Columns - domain.PositionChannels, domain.PositionChannels).CopyFrom(domain.Positions);
    }

    private void LoadCoordinates(Example example, int step, Matrix rows)
    {
        var given = samples[example.Sample].Coordinates;
        if (given.Channels == 0)
        {
            double[] unit = InputDomain(example).UnitCoordinates;
            for (int i = 0; i < unit.Length; i++)
                rows[i / rows.Columns][i % rows.Columns] = (float)unit[i];
            return;
        }
        using var values = new Borrowed(rows.Rows * rows.Columns);
        given.Read(InputFrame(step), rows.Rows, values.Span);
        Standardise(values.Span, network.Normalisers.Inputs, step, firstCoordinate, null, rows);
    }

    private void ReadSeries(Example example, int frame, int nodes, Span<double> values)
    {
        int length = nodes * network.Channels;
        if (example.Predicted is not null && frame >= samples.History)
            example.Predicted.AsSpan((frame - samples.History) * length, length).CopyTo(values);
        else
            samples[example.Sample].Targets.Read(frame, nodes, values[..length]);
    }

    private double TimeOf(int step) => network.Options.Time == TimeForm.SpaceTime
        ? step
        : samples.Times?[step] ?? step / Math.Max(1.0, trainedFrames - 1);
}

using System.Numerics.Tensors;
using Eso.Compute;
using Eso.Data;
using Eso.Geometry;

namespace Eso.Models;

/// <summary>Carries slopes by one sample's prediction back to its physical inputs. A rollout goes back through all its steps.</summary>
internal sealed class AdjointWork(Model model, Dataset data) : ModelWork(model, data)
{
    private Example example;
    private int frameLength;

    // Slopes by [history + steps, nodes, channels], and by the inputs [frames, nodes, channels].
    private double[] bySeries = [], byInputs = [];

    public override int Items => 1;

    /// <returns>The slopes by the inputs, and by a rollout's given frames.</returns>
    public (double[] Inputs, double[] History) Run(IEngine engine, int sample, double[] prediction, double[] slopes)
    {
        frameLength = slopes.Length / Data.Steps;
        bySeries = [.. new double[Data.History * frameLength], .. slopes];
        byInputs = new double[Data.Inputs.Frames * Data.Domains[sample].Nodes * Data.Inputs.Channels];
        for (int step = Data.Steps - Model.Frames; step >= 0; step -= Model.Frames)
        {
            example = new Example(sample, step, prediction);
            engine.Differentiate(this);
            if (Model.Settings.Increments == true)
            {
                var before = SeriesFrame(Data.History + step - 1);
                TensorPrimitives.Add(before, SeriesFrame(Data.History + step), before);
            }
        }
        return (byInputs, bySeries[..(Data.History * frameLength)]);
    }

    public override void Score(int item, Matrix output, Matrix gradient) =>
        PullBack(example, bySeries.AsSpan((Data.History + example.Step) * frameLength), gradient);

    // The columns are as the features were loaded: the history, the inputs, and the positions, which are constant.
    public override void TakeFeatureGradient(int item, Matrix gradient)
    {
        var (space, normalisers) = (SpaceOf(example), Model.Normalisers);
        int slots = space.Patches?.Size ?? 1, series = slots * Model.Channels, inputs = slots * Data.Inputs.Channels;
        for (int frame = 0; frame < Model.Frames; frame++)
        {
            var rows = gradient.Slice(frame * space.Spectral.Nodes, space.Spectral.Nodes);
            int step = example.Step + frame, given = Data.Inputs.Frames > 1 ? InputFrame(step) : 0;
            for (int age = 0; age < Data.History; age++)
                Add(rows.SliceColumns(age * series, series), normalisers.History, 0, space.Patches, SeriesFrame(step + age));
            var byFrame = byInputs.AsSpan(given * space.Nodes * Data.Inputs.Channels);
            Add(rows.SliceColumns(Data.History * series, inputs), normalisers.Inputs, step, space.Patches, byFrame);
        }
    }

    protected override Example At(int item) => example;

    private static void Add(Matrix rows, Normaliser normaliser, int frame, Patches? patches, Span<double> slopes)
    {
        int slots = patches?.Size ?? 1, channels = rows.Columns / slots;
        for (int slot = 0; slot < rows.Rows * slots; slot++)
        {
            int node = patches?.Nodes[slot] ?? slot;
            for (int c = 0, at = normaliser.At(frame, node); c < channels; c++)
                slopes[node * channels + c] += rows[slot / slots][slot % slots * channels + c] * normaliser.Slope(at + c);
        }
    }

    private Span<double> SeriesFrame(int frame) => bySeries.AsSpan(frame * frameLength, frameLength);
}

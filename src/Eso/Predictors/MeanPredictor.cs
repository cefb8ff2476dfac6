using Eso.Data;

namespace Eso.Predictors;

/// <summary>Ignores the inputs, and answers with the mean of the training targets.</summary>
/// <param name="mean">[steps, nodes, channels]; or [channels], where meshes differ and have no node in common.</param>
internal sealed class MeanPredictor(double[] mean) : IPredictor, IInference
{
    public int Parameters => mean.Length;

    public Abilities Abilities => Abilities.CoordinateSlopes;

    /// <param name="byNode">Whether each node and step has a mean of its own.</param>
    public static MeanPredictor Fit(SampleStore training, bool byNode)
    {
        int[] shape = [training.Steps, training.OutputDomain(0).Nodes, training.Channels];
        return new(Normaliser.Fit(training.Truths, shape, byNode ? Normalisation.Entry : Normalisation.Channel).Mean);
    }

    public IInference Open(Machine machine) => this;

    public IEnumerable<double[]> Predict(SampleStore samples) => Enumerable.Range(0, samples.Count).Select(sample =>
    {
        var prediction = new double[samples.Steps * samples.OutputDomain(sample).Nodes * samples.Channels];
        for (int at = 0; at < prediction.Length; at += mean.Length)
            mean.CopyTo(prediction, at);
        return prediction;
    });

    public InputSlopes PullBack(SampleStore samples, int sample, double[] prediction, double[] slopes)
    {
        var (inputs, nodes) = (samples[sample].Inputs, samples[sample].Domain.Nodes);
        return new(new double[inputs.Frames * nodes * inputs.Channels], []);
    }

    public void Dispose()
    {
    }
}

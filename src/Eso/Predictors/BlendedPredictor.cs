using Eso.Data;
using Eso.Geometry;
using Eso.Geometry.Algebra;
using Eso.Predictors.Neural;
using Eso.Predictors.Reduced;

namespace Eso.Predictors;

/// <summary>A weighted mean of a network and a reduced predictor. Each steps a rollout by itself.</summary>
/// <param name="Shares">The network's, for each field.</param>
internal sealed record BlendedPredictor(NeuralPredictor Network, ReducedPredictor Reduced, double[] Shares) : IPredictor
{
    public int Parameters => Network.Parameters + Reduced.Parameters;

    public Abilities Abilities => Network.Abilities & Reduced.Abilities;

    /// <summary>The network's share of each channel.</summary>
    public double[] ByChannel =>
        [.. Reduced.Schema.Fields.SelectMany((own, i) => Enumerable.Repeat(Shares[i], own.Components))];

    public IInference Open(Machine machine) => new Inference(Network.Open(machine), Reduced.Open(machine), ByChannel);

    public Neighbours? NeighboursOn(Domain domain, bool ofTargets) => Network.NeighboursOn(domain, ofTargets);

    private sealed class Inference(IInference network, IInference reduced, double[] shares) : IInference
    {
        public void Prepare(SampleStore samples) => network.Prepare(samples);

        // The network answers alone for a mesh that does not morph.
        public IEnumerable<double[]> Predict(SampleStore samples)
        {
            foreach (var (sample, values) in network.Predict(samples).Index())
            {
                double[] other = TryReduced(samples, sample) ?? values;
                for (int i = 0; i < values.Length; i++)
                    values[i] = Mixed(other[i], values[i], shares[i % shares.Length]);
                yield return values;
            }
        }

        public InputSlopes PullBack(SampleStore samples, int sample, double[] prediction, double[] slopes)
        {
            if (TryReduced(samples, sample) is not { } other)
                return network.PullBack(samples, sample, prediction, slopes);
            double[] own = network.Predict(samples.Select([sample])).Single();
            double[] byNetwork = [.. slopes.Select((slope, i) => slope * shares[i % shares.Length])];
            var total = network.PullBack(samples, sample, own, byNetwork);
            var rest = reduced.PullBack(samples, sample, other, [.. slopes.Zip(byNetwork, (all, part) => all - part)]);
            Dense.AddScaled(total.Inputs, 1, rest.Inputs);
            Dense.AddScaled(total.History, 1, rest.History);
            return total;
        }

        public void Dispose()
        {
            network.Dispose();
            reduced.Dispose();
        }

        // One that has no share may have blown up.
        private static double Mixed(double ofReduced, double ofNetwork, double share) =>
            share switch { 0 => ofReduced, 1 => ofNetwork, _ => double.Lerp(ofReduced, ofNetwork, share) };

        private double[]? TryReduced(SampleStore samples, int sample)
        {
            try
            {
                return reduced.Predict(samples.Select([sample])).Single();
            }
            catch (InputException)
            {
                return null;
            }
        }
    }
}

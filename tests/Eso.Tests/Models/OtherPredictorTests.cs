using Eso.Evaluation;
using Eso.Fitting;
using Eso.Models;
using Eso.Predictors;
using Eso.Reporting;
using Eso.Settings;
using Eso.Tests.Cli;

namespace Eso.Tests.Models;

public class OtherPredictorTests
{
    [Fact]
    public void A_model_without_a_network_is_run_scored_judged_differentiated_and_reported()
    {
        using var run = new TinyRun(10, 5, 7);
        var settings = new RunSettings { Input = [$"{run.Data}:x"], Target = [$"{run.Data}:y"] };
        var experiment = Experiment.Load(settings, _ => { });
        using var mean = MeanPredictor.Fit(experiment.Train, byNode: true);
        var calibration = new Calibration(InputRange.Of(experiment.Train, mean), fields: 1);
        using var runner = new Runner(new Model(settings, experiment.Schema, mean, calibration), Machine.Default);

        var scores = runner.Score(experiment.Test);
        var expected = Arrays.Of([2, 5, 7], i => Enumerable.Range(0, 8).Average(s => run.Y.At(s, i[1], i[2])));
        double[] errors = Arrays.RelativeErrors(expected, Arrays.Read($"{run.Data}:y[8:]"));
        Assert.Equal(errors.Average(), scores.Overall.Mean.Value, 1e-6);
        Assert.Empty(runner.Judge(experiment.Train).Unusual);
        var gradients = InputGradients.Of(runner, experiment.Test, null, misfit: false);
        Assert.Equal(new double[70], gradients.BySource.Single().Array.Values);

        var subject = new Contender("mean", runner, experiment.Test, scores);
        new Report("Title", "", new Provenance([], []), subject, null).Save(run["page.html"]);
        Assert.Contains("The worst sample", File.ReadAllText(run["page.html"]));
    }
}

using Eso.Data;
using Eso.Evaluation;

namespace Eso.Models;

/// <summary>A sample that is unlike the training data.</summary>
/// <param name="Reason">A clause.</param>
internal sealed record UnusualSample(int Index, string Name, string Reason);

/// <summary>How far to trust a model on some samples, judged without their truth.</summary>
/// <param name="Bound">An overall error that ordinary samples stay within, with the chosen confidence.</param>
/// <param name="FieldBounds">The same for each field apart. A bound is null where there is none.</param>
internal sealed record Trust(UnusualSample[] Unusual, double? Bound, double?[] FieldBounds, string? WhyNoBound)
{
    private const int MostListed = 5;

    public static Trust Of(Model model, SampleStore samples, double confidence)
    {
        if (confidence is not (> 0 and < 1))
            throw new InputException("The confidence must lie between 0 and 1, as in 0.9.");
        var (schema, calibration) = (model.Schema, model.Calibration);
        var unusual =
            from sample in samples.Samples.Index()
            let reason = ParameterRange.Objection(sample.Item, schema)
                ?? calibration.InputRange.Objection(samples, sample.Item, schema, model.Predictor)
            where reason is not null
            select new UnusualSample(sample.Index, sample.Item.Name, reason);

        bool asCalibrated = samples[0].Domain.Grid == schema.Domain?.Grid
            && samples.Times is null
            && (samples.History == 0 || samples.Steps == schema.Horizon);
        double? BoundOf(double[] errors) => asCalibrated ? Calibration.Bound(errors, confidence) : null;
        static double? IfFinite(double? bound) => bound is double.PositiveInfinity ? null : bound;
        double? overall = BoundOf(calibration.Errors);
        string? why = overall switch
        {
            double.PositiveInfinity => "too many of the test samples' predictions were not finite",
            not null => null,
            _ when !asCalibrated => "it was calibrated on the training grid, times and horizon alone",
            _ => $"it needs {Calibration.SamplesNeeded(confidence)} independent test samples, "
                + $"and the model had {calibration.Errors.Length}",
        };
        double?[] ofFields = [.. calibration.FieldErrors.Select(BoundOf).Select(IfFinite)];
        return new Trust([.. unusual], IfFinite(overall), ofFields, why);
    }

    public IEnumerable<string> Warnings()
    {
        foreach (var (_, name, reason) in Unusual.Take(MostListed))
        {
            yield return $"warning: {name} is unlike the training data: {reason}. "
                + "Its error may be far larger than usual.";
        }
        if (Unusual.Length > MostListed)
        {
            int more = Unusual.Length - MostListed;
            string verb = more == 1 ? "is" : "are";
            yield return $"warning: {Wording.Counted(more, "more sample")} {verb} unlike the training data.";
        }
    }
}

using Eso.Data;
using Eso.Reporting.Pictures;

namespace Eso.Reporting;

/// <summary>The ways to see one field of a lone sample: as a whole, and each of its components.</summary>
/// <param name="prediction">Of all fields: [steps, nodes, channels].</param>
/// <param name="steps">Those to draw, from 0. They share their colour scales.</param>
internal sealed class FieldViews(Schema schema, SampleStore one, Field field, double[] prediction, int[] steps)
{
    /// <summary>Enough for a full tensor.</summary>
    public const int MostComponents = 9;

    private const int MostInputs = 3;

    private readonly DrawPanel draw = Drawing.On(one, 0);
    private readonly double[] truth = field.In(one.Masked(one.Truth(0), double.NaN), one.Channels);
    private readonly double[] predicted = field.In(one.Masked(prediction, double.NaN), one.Channels);

    public static int Count(Field field) => field.Components == 1 ? 1 : 1 + Math.Min(field.Components, MostComponents);

    public ExhibitView[] All()
    {
        var inputs = InputFields();
        if (field.Components == 1)
            return [View("", values => values, isSigned: true, inputs)];
        ExhibitView OfComponent(int component) => View(
            $"component {component}", values => Drawing.Channel(values, component, field.Components), true, inputs);
        var components = Enumerable.Range(0, Count(field) - 1).Select(OfComponent);
        return [View("magnitude", field.Magnitudes, isSigned: false, inputs), .. components];
    }

    /// <param name="show">From the field's values to one value for each node.</param>
    private ExhibitView View(string name, Func<double[], double[]> show, bool isSigned, Func<Panel>[] inputs)
    {
        double[][] Shown(double[] values) => [.. Drawing.AtSteps(values, one.Steps, steps).Select(show)];
        double[][] truths = Shown(truth), predictions = Shown(predicted);
        double[][] errors = Shown(Drawing.Difference(predicted, truth));
        double[][] given = one.History > 0
            ? [show(field.In(one.Masked(one.LastGivenFrame(0), double.NaN), one.Channels))]
            : [];
        var shared = ColourScale.Spanning([.. given, .. truths, .. predictions]);
        var ofError = isSigned
            ? ColourScale.Diverging([.. errors.SelectMany(frame => frame)])
            : ColourScale.Spanning(errors);

        string which = name == "" ? "" : $", {name}";
        Func<Panel>[] Frame(int i) =>
        [
            () => draw($"Truth{which}", truths[i], shared),
            () => draw($"Prediction{which}", predictions[i], shared),
            () => draw($"Error{which}", errors[i], ofError),
        ];
        if (given is [var start])
            inputs = [() => draw($"Last given frame{which}", start, shared)];
        return new ExhibitView(name, inputs, [.. Enumerable.Range(0, steps.Length).Select(Frame)]);
    }

    // Inputs are of unlike kinds and have no magnitude, so the first few stand for many.
    private Func<Panel>[] InputFields()
    {
        var (_, domain, inputs, _) = one[0];
        if (one.History > 0 || !domain.HasPlaces)
            return [];
        int channels = schema.Channels(Role.Input);
        var drawInput = Drawing.On(one, 0, ofInputs: true);
        double[] frame = inputs.Read(domain.Nodes, frames: 1);
        schema.InputMask?.Cover(frame, double.NaN);
        Func<Panel> Of(int channel)
        {
            double[] values = Drawing.Channel(frame, channel, inputs.Channels);
            string title = "Input"
                + (channels > 1 ? $", channel {channel}" : "")
                + (inputs.Frames > 1 ? ", first frame" : "");
            return () => drawInput(title, values, ColourScale.Spanning(values));
        }
        return [.. Enumerable.Range(0, Math.Min(channels, MostInputs)).Select(Of)];
    }
}

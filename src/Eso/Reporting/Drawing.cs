using Eso.Data;
using Eso.Reporting.Pictures;

namespace Eso.Reporting;

/// <summary>Makes a panel from its title, a value for each node, and a scale.</summary>
internal delegate Panel DrawPanel(string title, double[] values, ColourScale scale);

/// <summary>How to draw on a sample's domain.</summary>
internal static class Drawing
{
    /// <summary>Whether it is drawn as square cells, and not as a mesh.</summary>
    public static bool IsPlainGrid(SampleStore samples, Domain domain) =>
        domain.Grid is { Layers: 1 } && !samples.HasMovingNodes;

    public static DrawPanel On(SampleStore samples, int sample, bool ofInputs = false)
    {
        var domain = ofInputs ? samples[sample].Domain : samples.OutputDomain(sample);
        if (IsPlainGrid(samples, domain))
            return (title, values, scale) => Panel.Grid(title, domain.Grid!.Rows, domain.Grid.Columns, values, scale);
        var mesh = SampleMesh.Of(samples, sample, ofInputs);
        // Values on cells are drawn as their means at the nodes, which is what a domain with both holds there.
        double[] AtNodes(double[] values) =>
            domain.Cells is { WithNodes: false } cells ? cells.ToNodes(values, channels: 1) : values[..mesh.Nodes];
        return (title, values, scale) => Panel.OnMesh(title, mesh, AtNodes(values), scale);
    }

    /// <summary>Of a field's own values: a lone component as it is, or the magnitude of several.</summary>
    public static double[] Whole(Field field, double[] own) => field.Components == 1 ? own : field.Magnitudes(own);

    /// <summary>One channel of values [nodes, channels].</summary>
    public static double[] Channel(double[] values, int channel, int channels) =>
        new Field("", channel, 1).In(values, channels);

    public static double[] Difference(double[] a, double[] b) => [.. a.Zip(b, (x, y) => x - y)];

    /// <summary>Some of the steps of values [steps, …].</summary>
    public static double[][] AtSteps(double[] values, int steps, int[] chosen)
    {
        int length = values.Length / steps;
        return Array.ConvertAll(chosen, step => values[(step * length)..((step + 1) * length)]);
    }
}

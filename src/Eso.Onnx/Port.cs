using Eso.Data;
using Eso.Geometry;

namespace Eso.Onnx;

/// <summary>An input or the output of an exported model: a training source's axes, with the samples first.</summary>
/// <param name="Layout">Of a batch of one.</param>
internal sealed record Port(string Name, Role Role, Layout Layout)
{
    public const string Batch = "batch";

    public int[] SampleShape => Layout.Shape[1..];

    public string ShapeText => $"[{Batch}{string.Concat(SampleShape.Select(length => $", {length}"))}]";

    // The axes in the order of [samples, frames, nodes, channels].
    private Axis[] Sorted => [.. Layout.Axes.OrderBy(Place)];

    public static Port[] Inputs(Schema schema)
    {
        var ports = new List<Port>();
        foreach (var (role, _, layout) in schema.Readings.Where(reading => reading.Role <= Role.Series))
        {
            int number = ports.Count(port => port.Role == role) + 1;
            int frames = layout.Length(Axis.Time);
            // A rollout takes its history, and its forcing up to the last step.
            if (schema.IsRollout && frames > 1)
                frames = schema.History + (role == Role.Series ? 0 : schema.Horizon - 1);
            string name = number > 1 ? $"{role.Flag()}_{number}" : role.Flag();
            ports.Add(new(name, role, SamplesFirst(layout.With(Axis.Time, frames))));
        }
        return [.. ports];
    }

    public static Port Output(Schema schema)
    {
        var domain = schema.TargetDomain ?? schema.Domain!;
        int steps = schema.IsRollout ? schema.Horizon : schema.Output.Frames;
        return new("prediction", schema.OutputRole, SamplesFirst(schema.OutputLayout(domain, 1, steps)));
    }

    /// <summary>
    /// From the port's axes to [samples, frames, nodes, channels]. Values repeat along the domain's axes that it lacks.
    /// </summary>
    public string Split(Graph graph, string x, Domain domain)
    {
        int[] own = Layout.Grid is { } spanned && domain.Grid is not null ? Sides(spanned) : [Layout.Length(Axis.Node)];
        int[] whole = own.Length > 1 ? Sides(domain.Grid!) : [domain.Nodes];
        x = graph.Transpose(x, [.. Sorted.Select(axis => Array.IndexOf(Layout.Axes, axis))]);
        if (!own.SequenceEqual(whole))
            x = graph.Expand(graph.Reshape(x, [-1, .. own, Layout.Channels]), [1, .. whole, 1]);
        return graph.Reshape(x, -1, Layout.Frames, domain.Nodes, Layout.Channels);
    }

    /// <summary>From [samples, frames, nodes, channels] to the port's axes.</summary>
    public string Join(Graph graph, string x)
    {
        string inSortedAxes = graph.Reshape(x, [-1, .. Sorted[1..].Select(Layout.Length)]);
        return graph.Transpose(inSortedAxes, [.. Layout.Axes.Select(axis => Array.IndexOf(Sorted, axis))]);
    }

    // Time that is folded into the channels comes just before them.
    private double Place(Axis axis) => axis == Axis.Time && Layout.FoldsTime ? (int)Axis.Channel - 0.5 : (int)axis;

    private static int[] Sides(Grid grid) => [grid.Layers, grid.Rows, grid.Columns];

    private static Layout SamplesFirst(Layout layout)
    {
        layout = layout.AsReal;
        Axis[] others = [.. layout.Axes.Where(axis => axis != Axis.Sample)];
        return layout with { Axes = [Axis.Sample, .. others], Shape = [1, .. others.Select(layout.Length)] };
    }
}

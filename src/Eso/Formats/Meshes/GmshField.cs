namespace Eso.Formats.Meshes;

/// <summary>The sections of a Gmsh file that have one name and place, step by step.</summary>
internal sealed class GmshField(IEnumerable<GmshSection> sections)
{
    /// <summary>Ascending by time, then by number. A step has a section for each partition.</summary>
    private readonly GmshSection[][] steps =
    [
        .. sections.GroupBy(section => (section.Time, section.Step)).OrderBy(step => step.Key)
            .Select(step => step.ToArray()),
    ];

    private double[]? times;

    public string Name => Last[0].Name;

    public GmshPlace Place => Last[0].Place;

    public GmshSection[] Last => steps[^1];

    /// <summary>Of each step.</summary>
    public double[] Times => times ??= Array.ConvertAll(steps, step => step[0].Time);

    /// <summary>False where the steps are only numbered.</summary>
    public bool IsInTime => Times.Distinct().Count() == Times.Length;

    /// <summary>[nodes, components]. Values at the nodes of elements are averaged around each node.</summary>
    public static double[] OnNodes(
        string path, GmshSection[] step, IReadOnlyDictionary<long, int> nodes, GmshElements elements)
    {
        var sums = new Sums(path, step[0], nodes.Count);
        void AtNode(double tag, double[] values)
        {
            if (tag == (long)tag && nodes.TryGetValue((long)tag, out int node))
                sums.Set(node, values);
            else
                sums.Stranger = tag;
        }
        void AtElement(double tag, double[] values)
        {
            if (elements.Find(tag) is not (var element, _))
                sums.Stranger = tag;
            else
                AddNodes(element, values, sums, step[0].Components);
        }
        foreach (var section in step)
            section.ForEachRow(section.Place == GmshPlace.Nodes ? AtNode : AtElement);
        return sums.Means();
    }

    /// <summary>[cells, components].</summary>
    public static double[] OnCells(string path, GmshSection[] step, GmshElements elements)
    {
        var sums = new Sums(path, step[0], elements.CellCount);
        void AtElement(double tag, double[] values)
        {
            if (elements.Find(tag) is not (_, var cell))
                sums.Stranger = tag;
            else if (cell >= 0)
                sums.Set(cell, values);
        }
        foreach (var section in step)
            section.ForEachRow(AtElement);
        return sums.Means();
    }

    /// <summary>Null if it lacks this time. A field of one step holds at all times.</summary>
    public GmshSection[]? At(double? time)
    {
        if (time is null || steps.Length == 1)
            return Last;
        int step = Array.BinarySearch(Times, time.Value);
        return step >= 0 ? steps[step] : null;
    }

    private static void AddNodes(GmshElement element, double[] values, Sums sums, int components)
    {
        if (values.Length != element.Nodes.Length * components)
        {
            throw sums.Refusal(
                $"has {values.Length / components} values for the {element.Nodes.Length} nodes of element "
                + $"{element.Tag}. Save it at the order of the mesh");
        }
        for (int k = 0; k < element.Nodes.Length; k++)
            sums.Add((int)element.Nodes[k], values.AsSpan((element.Type.FromGmsh?[k] ?? k) * components, components));
    }

    /// <summary>The rows of a field as they arrive. One that none reaches is NaN.</summary>
    private sealed class Sums(string path, GmshSection field, int rows)
    {
        private readonly double[] totals = Shapes.Allocate([rows, field.Components], path);
        private readonly int[] counts = new int[rows];

        /// <summary>A tag that the mesh lacks.</summary>
        public double? Stranger { get; set; }

        public void Set(int row, ReadOnlySpan<double> values)
        {
            values.CopyTo(totals.AsSpan(row * values.Length));
            counts[row] = 1;
        }

        public void Add(int row, ReadOnlySpan<double> values)
        {
            for (int c = 0; c < values.Length; c++)
                totals[row * values.Length + c] += values[c];
            counts[row]++;
        }

        // Gmsh may save less of a mesh than its data cover. But strangers beside gaps mean another numbering.
        public double[] Means()
        {
            if (Stranger is { } tag && counts.Contains(0))
                throw Refusal($"has values for the tag {tag}, which the mesh lacks. Save it along with its own mesh");
            for (int i = 0; i < totals.Length; i++)
                totals[i] = counts[i / field.Components] is > 0 and int count ? totals[i] / count : double.NaN;
            return totals;
        }

        public InputException Refusal(string text) => new($"{path}: '{field.Name}' {text}.");
    }
}

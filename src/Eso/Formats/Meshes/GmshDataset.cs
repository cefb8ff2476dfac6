namespace Eso.Formats.Meshes;

/// <summary>Joins the mesh and the data of a Gmsh file, at each of its times.</summary>
internal sealed class GmshDataset
{
    private const string SaveAgain = "Save it from Gmsh in a file of its own, with its mesh";

    private readonly string path;
    private readonly double[] points;
    private readonly IReadOnlyDictionary<long, int> nodes;
    private readonly GmshElements elements;
    private readonly List<GmshField> fields;
    private readonly List<SkippedEntry> leftOut;

    public GmshDataset(
        string path, double[] points, IReadOnlyDictionary<long, int> nodes, List<GmshElement> listed,
        List<GmshSection> sections, List<SkippedEntry> leftOut)
    {
        (this.path, this.points, this.nodes, this.leftOut) = (path, points, nodes, leftOut);
        fields = [.. sections.GroupBy(section => (section.Name, section.Place)).Select(same => new GmshField(same))];
        elements = new(listed);
        if (fields.Exists(field => field.Place != GmshPlace.Nodes) && !elements.HasUniqueTags)
            LeaveOut(field => field.Place != GmshPlace.Nodes, "several elements have one tag");
        if (BodyAlone(listed) is { } body)
            elements = body;
    }

    public Dataset Describe()
    {
        double[] times = Times();
        foreach (var field in fields.Where(field => times.Length == 0 && field.Times.Length > 1))
            Skip($"earlier steps of {field.Name}", "the file's steps have no times of their own");
        Dataset AtTime(int time) => At(times[time]) with { Times = [times[time]] };
        return At(times is [.., var last] ? last : null) with
        {
            Times = times,
            AtTime = times.Length > 1 ? AtTime : null,
        };
    }

    // Writers give 0 where they have no time.
    private double[] Times()
    {
        if (!fields.TrueForAll(field => field.IsInTime))
            return [];
        var changing = fields.FindAll(field => field.Times.Length > 1);
        double[] times = [.. (changing.Count > 0 ? changing : fields).SelectMany(one => one.Times).Distinct().Order()];
        return changing.Count > 0 || times is [not 0] ? times : [];
    }

    private Dataset At(double? time)
    {
        List<SkippedEntry> unusable = [.. leftOut];
        var dataset = Dataset.Of(points, () => elements.Build(path, points)) with { LeftOut = unusable };
        foreach (var field in fields)
        {
            if (field.At(time) is not { } step)
                unusable.Add(new(field.Name, $"it has no values at the time {time}") { Remedy = SaveAgain });
            else if (step.Any(section => section.Components != step[0].Components))
                unusable.Add(new(field.Name, "its sections differ in their components") { Remedy = SaveAgain });
            else if (field.Place == GmshPlace.Elements)
                dataset.CellData.Arrays.Add(OnCells(step));
            else
                dataset.PointData.Arrays.Add(OnNodes(step));
        }
        return dataset;
    }

    private DataArray OnCells(GmshSection[] step) =>
        Of(step, elements.CellCount, () => GmshField.OnCells(path, step, elements));

    private DataArray OnNodes(GmshSection[] step) =>
        Of(step, nodes.Count, () => GmshField.OnNodes(path, step, nodes, elements));

    private static DataArray Of(GmshSection[] step, int rows, Func<double[]> values) =>
        new(step[0].Name, ElementType.Float64, rows, step[0].Components, values);

    /// <summary>
    /// Gmsh saves a body's boundary as elements too, and solvers give those no values. If any field is like that, the
    /// cells are those of the body alone.
    /// </summary>
    private GmshElements? BodyAlone(List<GmshElement> listed)
    {
        var onElements = fields.FindAll(field => field.Place == GmshPlace.Elements);
        int highest = listed.Select(GmshElements.DimensionOf).DefaultIfEmpty().Max();
        int lower = listed.Count(element => GmshElements.DimensionOf(element) < highest);
        if (onElements.Count == 0 || lower == 0)
            return null;
        var covered = onElements.ToDictionary(field => field, DimensionsOf);
        if (!covered.Values.Any(dimensions => dimensions.SetEquals([highest])))
            return null;
        LeaveOut(
            field => covered.GetValueOrDefault(field) is { Count: > 0 } dimensions && !dimensions.Contains(highest),
            "it has values only on elements of a lower dimension");
        Skip("boundary elements", $"{lower} elements are of a lower dimension than those that the data cover");
        return new(listed, lowest: highest);
    }

    private HashSet<int> DimensionsOf(GmshField field)
    {
        HashSet<int> dimensions = [];
        void Note(double tag, double[] values)
        {
            if (elements.Find(tag) is (var element, _))
                dimensions.Add(GmshElements.DimensionOf(element));
        }
        try
        {
            Array.ForEach(field.Last, section => section.ForEachRow(Note));
        }
        catch (Exception e) when (e is InputException or EndOfStreamException)
        {
            // The mesh stays readable. The fault is told when the values are asked for.
        }
        return dimensions;
    }

    private void LeaveOut(Predicate<GmshField> isUnusable, string reason)
    {
        fields.FindAll(isUnusable).ForEach(field => Skip(field.Name, reason));
        fields.RemoveAll(isUnusable);
    }

    private void Skip(string name, string reason) => leftOut.Add(new(name, reason) { Remedy = SaveAgain });
}

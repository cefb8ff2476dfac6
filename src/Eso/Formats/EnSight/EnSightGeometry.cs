namespace Eso.Formats.EnSight;

/// <summary>
/// The parts of a geometry file at one step. Those of the highest dimension make up the mesh, each with its own nodes.
/// </summary>
internal sealed class EnSightGeometry
{
    private EnSightGeometry(EnSightEncoding encoding, List<EnSightPart> parts)
    {
        (Encoding, Parts) = (encoding, parts);
        int highest = parts.Select(part => part.Dimension).Append(0).Max();
        Kept = parts.FindAll(part => part.Dimension == highest);
        Points = Kept is [var only] ? only.Points : [.. Kept.SelectMany(part => part.Points)];
        CellCount = Kept.Sum(part => part.CellCount);
    }

    public EnSightEncoding Encoding { get; }

    public List<EnSightPart> Parts { get; }

    public List<EnSightPart> Kept { get; }

    /// <summary>[nodes, 3], of the parts that are kept.</summary>
    public double[] Points { get; }

    public int CellCount { get; }

    public static EnSightGeometry Read(EnSightScanner file)
    {
        file.Description();
        file.Description();
        bool nodeIds = HasIds(file, "node"), elementIds = HasIds(file, "element");
        string[] keywords = file.Keywords();
        if (keywords is ["extents", ..])
        {
            SkipExtents(file);
            keywords = file.Keywords();
        }
        OrderedDictionary<int, EnSightPart> parts = [];
        while (keywords.Length > 0)
        {
            if (keywords is not ["part"])
                throw file.Unexpected(keywords, "'part'");
            var part = ReadPart(file, nodeIds, elementIds, out keywords);
            if (!parts.TryAdd(part.Number, part))
                throw new InvalidDataException($"it has two parts with the number {part.Number}");
        }
        return new(file.Encoding, [.. parts.Values]);
    }

    /// <summary>[tuples, components] from [components, tuples].</summary>
    public static double[] Interleaved(double[] planes, int components)
    {
        int tuples = planes.Length / components;
        double[] values = new double[planes.Length];
        for (int c = 0; c < components; c++)
        {
            for (int i = 0; i < tuples; i++)
                values[i * components + c] = planes[c * tuples + i];
        }
        return values;
    }

    /// <summary>Its elements on the nodes of another step, whose file lists only those.</summary>
    public EnSightGeometry MovedTo(EnSightGeometry step)
    {
        var moved = step.Parts.ToDictionary(part => part.Number);
        EnSightPart Moved(EnSightPart part) => moved.GetValueOrDefault(part.Number)?.Nodes == part.Nodes
            ? part with { Points = moved[part.Number].Points }
            : throw new InvalidDataException($"part {part.Number} lacks the nodes that its elements were given with");
        return new(Encoding, Parts.ConvertAll(Moved));
    }

    // Elements name their nodes by place, so the ids are only labels.
    private static bool HasIds(EnSightScanner file, string things) => file.Keywords() switch
    {
        [var first, "id", "given" or "ignore", ..] when first == things => true,
        [var first, "id", "off" or "assign", ..] when first == things => false,
        var other => throw file.Unexpected(other, $"'{things} id' and one of off, given, assign and ignore"),
    };

    // As text, the two numbers of an axis may touch.
    private static void SkipExtents(EnSightScanner file)
    {
        if (file.Data.Binary)
            file.Reals(6);
        while (!file.Data.Binary && !file.AtEnd && !char.IsAsciiLetter((char)file.Data.Rest[0]))
            file.Data.Word();
    }

    private static EnSightPart ReadPart(EnSightScanner file, bool nodeIds, bool elementIds, out string[] next)
    {
        var part = new EnSightPart(file.PartNumber(), file.Description(), [], []);
        next = file.Keywords();
        if (next is ["block", .. var options])
            return EnSightGrid.Read(file, part, options, out next);
        if (next is ["part"] or [])
            return part;
        if (next is not ["coordinates", ..])
            throw file.Unexpected(next, "'coordinates' or 'block'");
        int nodes = file.Count();
        if (nodeIds)
            file.Integers(nodes);
        part = part with { Points = Interleaved(file.Reals(3.0 * nodes), 3) };
        for (next = file.Keywords(); next is not (["part"] or []); next = file.Keywords())
            part.Blocks.Add(EnSightBlock.Read(file, next, elementIds));
        return part;
    }
}

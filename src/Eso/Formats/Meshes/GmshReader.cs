using System.Text;

namespace Eso.Formats.Meshes;

/// <summary>
/// Gmsh's MSH 2 and 4.1, as text or binary. Cells name nodes by tags, which may have gaps and come in any order.
/// </summary>
internal sealed class GmshReader(string path, ArraySegment<byte> text, Scanner data)
{
    private readonly List<double> points = [];
    private readonly Dictionary<long, int> positions = [];
    private readonly List<GmshElement> cells = [];
    private readonly List<GmshSection> sections = [];
    private readonly List<SkippedEntry> leftOut = [];

    /// <summary>The bytes of the latest section of nodes, and of elements.</summary>
    private readonly Dictionary<string, ArraySegment<byte>> latest = [];

    private ElementType tagType = ElementType.Int32;
    private double version;
    private string? damage;

    public static Dataset Read(string path, byte[] bytes)
    {
        var text = TextFile.ToUtf8(bytes);
        var data = new Scanner(path, text);
        if (!data.AtEnd && data.Rest[0] == '(')
            throw new InputException($"{path} is a Fluent mesh, not a Gmsh one. Convert it to .vtu, as ParaView can.");
        if (data.AtEnd || data.Rest[0] != '$')
            throw MeshFile.NotA(path, bytes, "a Gmsh mesh");
        return new GmshReader(path, text, data).Read();
    }

    private Dataset Read()
    {
        bool hasElements = false;
        while (!data.AtEnd)
        {
            string spelling = data.Text(), section = spelling.ToUpperInvariant();
            if (section is not ['$', ..])
                throw data.Fault("a section such as $Nodes should start here");
            string end = "$End" + section[1..];
            if (section is "$NOD" or "$NODES" or "$ELEMENTS" && version == 0)
                throw UnknownVersion("has no $MeshFormat before its nodes");
            if (section == "$MESHFORMAT")
                ReadFormat();
            else if (section is "$NODES" or "$PARAMETRICNODES" or "$ELEMENTS")
                ReadPartOfMesh(section);
            else
                NoteAndSkip(spelling, end);
            data.Expect(end);
            hasElements |= section == "$ELEMENTS";
        }
        if (points.Count > 0 && !hasElements)
            throw InputFile.CutShort(path, "it has no $Elements section");
        if (points.Count == 0)
        {
            throw new InputException(
                $"{path} holds no nodes. Check that it is the file you meant, and that the mesh was exported.");
        }
        return new GmshDataset(path, [.. points], positions, cells, sections, [.. leftOut.Distinct()]).Describe();
    }

    // Gmsh writes the mesh again before each view that it appends to a file.
    private void ReadPartOfMesh(string section)
    {
        int start = text.Count - data.Rest.Length;
        if (latest.TryGetValue(section, out var earlier) && data.Rest.StartsWith(earlier))
            data.Skip(earlier.Count);
        else if (section == "$ELEMENTS")
            ReadElements();
        else
            ReadNodes(parametric: section != "$NODES");
        latest[section] = text[start..^data.Rest.Length];
    }

    private void NoteAndSkip(string section, string end)
    {
        int start = text.Count - data.Rest.Length;
        SkipTo(end);
        if (GmshSection.PlaceOf(section.ToUpperInvariant()) is { } place)
            NoteData(section, place, start);
        else if (section is not ("$Entities" or "$PartitionedEntities" or "$InterpolationScheme"))
            leftOut.Add(new(section, "it is neither mesh nor field") { Remedy = "Name a field" });
    }

    // Damaged data leave the mesh readable.
    private void NoteData(string section, GmshPlace place, int start)
    {
        var bytes = text[..^(data.Rest.Length - 1)];
        var header = new Scanner(path, bytes) { Binary = data.Binary, BigEndian = data.BigEndian };
        header.Skip(start);
        try
        {
            if (damage is null)
                sections.Add(GmshSection.Read(path, bytes, header, place));
        }
        catch (Exception e) when (e is InputException or EndOfStreamException)
        {
            // It may have been any field's last step, so none can be trusted.
            damage = e is InputException ? e.Message.Split(". ")[0] : "one of its sections is cut short";
            leftOut.Add(new(section, damage) { Remedy = "Export the file again" });
            leftOut.AddRange(sections.Select(one => leftOut[^1] with { Name = one.Name }).ToList());
            sections.Clear();
        }
    }

    private InputException UnknownVersion(string clause) =>
        new($"{path} {clause}. Save it from Gmsh as version 4.1 or 2.2.");

    private void SkipTo(string end)
    {
        while (data.Rest.Length < end.Length || !Ascii.EqualsIgnoreCase(data.Rest[..end.Length], end))
        {
            data.Skip(1);
            int next = data.Rest.IndexOf((byte)'$');
            if (next < 0)
                throw new EndOfStreamException();
            data.Skip(next);
        }
    }

    private void ReadFormat()
    {
        version = data.Number();
        if (version is not ((>= 2 and < 3) or 4.1))
            throw UnknownVersion($"is in version {version} of Gmsh's format, which cannot be read");
        data.Binary = data.Count() != 0;
        int size = data.Count();
        if (data.Binary && size != 8 && (size != 4 || version < 4))
            throw data.Fault($"numbers cannot have {size} bytes");
        if (version < 4)
            tagType = ElementType.Int32;
        else
            tagType = size == 4 ? ElementType.UInt32 : ElementType.UInt64;
        if (!data.Binary)
            return;
        data.Line();
        data.BigEndian = data.Rest is [0, ..];
        if (Integer() != 1)
            throw data.Fault("the mark of the byte order is missing");
    }

    private double Integer() => data.Value(ElementType.Int32);

    private double Tag() => data.Value(tagType);

    /// <summary>
    /// The counts that open a section. Version 2 has no blocks, and gives its total as text even in a binary file.
    /// </summary>
    private (int Blocks, int Total) Counts()
    {
        if (version < 4)
        {
            int total = data.Fit(data.Number());
            data.Line();
            return (0, total);
        }
        data.Line();
        double[] counts = data.Values(tagType, 4);
        return (data.Fit(counts[0]), data.Fit(counts[1]));
    }

    private void ReadNodes(bool parametric)
    {
        var (blocks, total) = Counts();
        int first = positions.Count;
        if (parametric && data.Binary)
        {
            throw new InputException(
                $"{path} has binary parametric nodes. Save it from Gmsh without parametric coordinates.");
        }
        for (int i = 0; version < 4 && i < total; i++)
        {
            AddTag(Tag());
            ReadPoint(extra: 0);
            if (parametric)
                data.Line();
            else
                data.ExpectLineEnd();
        }
        for (int block = 0; block < blocks; block++)
        {
            int dimension = data.Count(Integer());
            Integer(); // The entity.
            bool hasParameters = Integer() != 0;
            int count = data.Fit(Tag());
            for (int i = 0; i < count; i++)
                AddTag(Tag());
            for (int i = 0; i < count; i++)
            {
                ReadPoint(hasParameters ? dimension : 0);
                data.ExpectLineEnd();
            }
        }
        if (positions.Count - first != total)
            throw data.Fault($"there are {positions.Count - first} nodes, and the section announces {total}");
    }

    private void AddTag(double tag)
    {
        if (tag != (long)tag || !positions.TryAdd((long)tag, positions.Count))
            throw data.Fault($"the node tag {tag} is used twice, or is no whole number");
    }

    private void ReadPoint(int extra)
    {
        for (int k = 0; k < 3; k++)
            points.Add(data.Value(ElementType.Float64));
        for (int k = 0; k < extra; k++)
            data.Value(ElementType.Float64);
    }

    private void ReadElements()
    {
        var (blocks, total) = Counts();
        int first = cells.Count;
        while (version < 4 && cells.Count - first < total)
        {
            if (data.Binary)
            {
                var type = Type();
                int count = data.Fit(Integer());
                int labels = data.Fit(Integer());
                for (int i = 0; i < count; i++)
                    ReadElement(Tag(), type, labels);
            }
            else
            {
                ReadElement(Tag(), Type(), data.Fit(Integer()));
            }
        }
        for (int block = 0; block < blocks; block++)
        {
            Integer(); // The dimension.
            Integer(); // The entity.
            var type = Type();
            int count = data.Fit(Tag());
            for (int i = 0; i < count; i++)
                ReadElement(Tag(), type, labels: 0);
        }
        if (cells.Count - first != total)
            throw data.Fault($"there are {cells.Count - first} elements, and the section announces {total}");
    }

    private CellType Type()
    {
        int number = data.Count(Integer());
        return CellType.ByGmsh.GetValueOrDefault(number)
            ?? throw new InputException(
                $"{path} has elements of Gmsh's type {number}, which cannot be used. Mesh it at order 1 or 2.");
    }

    private void ReadElement(double element, CellType type, int labels)
    {
        double group = labels > 0 ? Integer() : 0;
        for (int k = 1; k < labels; k++)
            Integer();
        double[] nodes = new double[type.Nodes];
        for (int k = 0; k < nodes.Length; k++)
        {
            double tag = Tag();
            if (tag != (long)tag || !positions.TryGetValue((long)tag, out int position))
                throw data.Fault($"element {element} uses node {tag}, which the file does not list");
            int placeInVtk = type.FromGmsh is { } order ? Array.IndexOf(order, k) : k;
            nodes[placeInVtk] = position;
        }
        data.ExpectLineEnd();
        cells.Add(new(element, type, group, nodes));
    }
}

using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <param name="Group">Its physical group in version 2, which lists it again for each further one.</param>
/// <param name="Nodes">Places among the file's nodes, in VTK's order.</param>
internal readonly record struct GmshElement(double Tag, CellType Type, double Group, double[] Nodes);

/// <summary>The elements of a Gmsh file, and the cells that they become.</summary>
internal sealed class GmshElements
{
    private readonly List<GmshElement> elements;
    private readonly Lazy<Dictionary<double, int>?> byTag;

    /// <summary>For each element, its cell; -1 if it is left out.</summary>
    private readonly int[] cellOf;

    private readonly List<GmshElement> cells = [];

    /// <param name="lowest">Elements of a lower dimension than this are left out.</param>
    public GmshElements(List<GmshElement> elements, int lowest = 0)
    {
        this.elements = elements;
        byTag = new(IndexTags);
        cellOf = new int[elements.Count];
        var inFirstGroup = new Dictionary<GmshElement, int>(new SameNodes());
        bool hasGroups = elements.Exists(element => element.Group != elements[0].Group);
        foreach (var (i, element) in elements.Index())
        {
            if (DimensionOf(element) < lowest)
            {
                cellOf[i] = -1;
                continue;
            }
            bool isSeen = hasGroups && !inFirstGroup.TryAdd(element, cells.Count);
            bool isRepeat = isSeen && cells[inFirstGroup[element]].Group != element.Group;
            cellOf[i] = isRepeat ? inFirstGroup[element] : cells.Count;
            if (!isRepeat)
                cells.Add(element);
        }
    }

    public int CellCount => cells.Count;

    /// <summary>Whether no two elements have one tag, so that data can name them.</summary>
    public bool HasUniqueTags => byTag.Value is not null;

    public static int DimensionOf(GmshElement element) => CellDimension.Of(element.Type.Kind);

    /// <summary>The element with this tag and its cell, which is -1 if it is left out.</summary>
    public (GmshElement Element, int Cell)? Find(double tag) =>
        byTag.Value?.TryGetValue(tag, out int i) == true ? (elements[i], cellOf[i]) : null;

    public Mesh Build(string path, double[] points)
    {
        var mesh = new MeshBuilder(path, points) { FirstNode = 1 };
        cells.ForEach(cell => mesh.Add(cell.Type.Kind, cell.Nodes));
        return mesh.Build();
    }

    private Dictionary<double, int>? IndexTags()
    {
        Dictionary<double, int> places = [];
        return elements.Index().All(element => places.TryAdd(element.Item.Tag, element.Index)) ? places : null;
    }

    /// <summary>In any order, since a group may hold a surface turned over.</summary>
    private sealed class SameNodes : IEqualityComparer<GmshElement>
    {
        public bool Equals(GmshElement x, GmshElement y) =>
            x.Type == y.Type && x.Nodes.Order().SequenceEqual(y.Nodes.Order());

        public int GetHashCode(GmshElement element) =>
            element.Nodes.Aggregate(0, (sum, node) => sum + HashCode.Combine((int)node));
    }
}

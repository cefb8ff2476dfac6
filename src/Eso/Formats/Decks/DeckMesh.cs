using Eso.Formats.Meshes;
using Eso.Geometry;

namespace Eso.Formats.Decks;

/// <summary>The nodes and elements of a deck or of one part, under their numbers. Either may come first.</summary>
internal sealed class DeckMesh
{
    private readonly Dictionary<int, int> places = [];
    private readonly List<(DeckLine Line, int Number, CellKind Kind, int[] Nodes)> elements = [];
    private readonly HashSet<int> elementNumbers = [];

    /// <summary>In the deck's order.</summary>
    public List<Point3> Points { get; } = [];

    /// <summary>The count of its coordinates and of its elements' nodes.</summary>
    public long Size { get; private set; }

    /// <summary>The meshes as one, each with its nodes where <c>Place</c> puts them.</summary>
    public static Dataset Join(string path, IReadOnlyList<(DeckMesh Mesh, Func<Point3, Point3> Place)> copies)
    {
        var placed = copies.SelectMany(copy => copy.Mesh.Points.Select(copy.Place));
        double[] points = [.. placed.SelectMany(point => new[] { point.X, point.Y, point.Z })];
        Mesh Build()
        {
            var mesh = new MeshBuilder(path, points) { FirstNode = 1 };
            int first = 0;
            foreach (var (part, _) in copies)
            {
                part.AddTo(mesh, first);
                first += part.Points.Count;
            }
            return mesh.Build();
        }
        return Dataset.Of(points, Build);
    }

    /// <summary>What a deck holds besides its mesh.</summary>
    /// <param name="elements">How many there are of each type that has no extent, or is rigid.</param>
    /// <param name="others">The names of all else.</param>
    public static IEnumerable<SkippedEntry> LeftOut(IDictionary<string, int> elements, IReadOnlyList<string> others)
    {
        const string remedy = "Only a deck's mesh is read";
        foreach (var (type, count) in elements)
        {
            string reason = $"rigid and connecting elements and masses are no cells ({count} of this type)";
            yield return new(type, reason) { Remedy = remedy };
        }
        if (others.Count > 0)
            yield return new("other entries", $"they are no mesh ({Wording.Listed(others, 30)})") { Remedy = remedy };
    }

    /// <summary>A node may be repeated, but not moved.</summary>
    public void AddNode(DeckLine line, int number, Point3 point)
    {
        if (places.TryAdd(number, Points.Count))
        {
            Points.Add(point);
            Size += 3;
        }
        else if (Points[places[number]] != point)
        {
            throw line.Fault($"node {number} is given a second position");
        }
    }

    /// <param name="nodes">Their numbers, in VTK's order.</param>
    public void AddElement(DeckLine line, int number, CellKind kind, int[] nodes)
    {
        if (!elementNumbers.Add(number))
            throw line.Fault($"element {number} is listed twice");
        elements.Add((line with { Text = "" }, number, kind, nodes));
        Size += nodes.Length;
    }

    private void AddTo(MeshBuilder mesh, int first)
    {
        foreach (var (line, number, kind, nodes) in elements)
        {
            double Place(int node) => places.TryGetValue(node, out int place)
                ? first + place
                : throw line.Fault($"element {number} uses node {node}, which is not listed");
            mesh.Add(kind, Array.ConvertAll(nodes, Place));
        }
    }
}

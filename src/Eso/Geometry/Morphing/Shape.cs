using System.Runtime.InteropServices;

namespace Eso.Geometry.Morphing;

/// <summary>
/// What morphing needs to know of a mesh. Its skin is what must land on its partner's: the boundary edges of a plane
/// mesh, the boundary triangles of a solid, or the whole of a curved surface.
/// </summary>
internal sealed class Shape
{
    /// <summary>The cosine of 40 degrees, beyond which an edge is sharp.</summary>
    private const double Sharp = 0.766;

    /// <param name="cells">Triangles or tetrahedra.</param>
    /// <param name="mayBePlane">False treats a flat mesh as a surface in space.</param>
    public Shape(Mesh mesh, Simplices cells, bool mayBePlane = true)
    {
        Points = MemoryMarshal.Cast<double, Point3>(mesh.Points).ToArray();
        Cells = cells;
        Used = Marked(cells.Nodes);
        Point3[] used = [.. Points.Where((_, node) => Used[node])];
        Box = Bounds.Of(used);
        int[] triangles = cells.Nodes;
        int[] owners = cells.Cells;
        if (IsSolid)
            (triangles, owners, Normals) = Surface();
        int[] mates = Sides.Mates(triangles, 3, Points.Length);
        IsPlane = !IsSolid && mayBePlane && mates.Contains(Sides.Free) && new AffineFrame(used).Anchors.Length < 4;
        int[] sides = FeatureSides(triangles, mates);
        int[] edges = [.. sides.SelectMany(side => Sides.Edge(triangles, side))];
        Curves = Curve.Trace(Points, edges);
        Skin = IsPlane ? edges : triangles;
        SkinCells = IsPlane ? Array.ConvertAll(sides, side => owners[side / 3]) : owners;
        SecondOrder = SecondOrder.Of(mesh, IsSolid);
        Point3[] SkinNormals() => Normals ?? [.. Skin.Chunk(3).Select(t => Normal(t[0], t[1], t[2]))];
        Seams = IsPlane ? [] : Morphing.Seams.Of(this, mates, SkinNormals(), sides);
        OnSkin = Marked(Skin);
        Parts = Components(Skin, SkinCorners);
        int edgeCount = mates.Where((mate, side) => mate > side || mate is Sides.Free or Sides.Branching).Count();
        Euler = Marked(triangles).Count(marked => marked) - edgeCount + triangles.Length / 3;
        int[] free = [.. Enumerable.Range(0, mates.Length).Where(side => mates[side] == Sides.Free)];
        Rims = Components([.. free.SelectMany(side => Sides.Edge(triangles, side))], 2).Length;
    }

    public Point3[] Points { get; }

    public Simplices Cells { get; }

    public bool[] Used { get; }

    public Bounds Box { get; }

    public bool IsSolid => Cells.Corners == 4;

    public bool IsPlane { get; }

    /// <summary>[simplices, SkinCorners]</summary>
    public int[] Skin { get; }

    public int SkinCorners => IsPlane ? 2 : 3;

    /// <summary>The cell that each simplex of the skin belongs to.</summary>
    public int[] SkinCells { get; }

    public SecondOrder? SecondOrder { get; }

    public bool[] OnSkin { get; }

    /// <summary>Of a solid only: each skin triangle's outward unit normal.</summary>
    public Point3[]? Normals { get; }

    /// <summary>The nodes of each connected part of the skin.</summary>
    public int[][] Parts { get; }

    /// <summary>Free and sharp edges.</summary>
    public Curve[] Curves { get; }

    public Curve[] Seams { get; }

    /// <summary>The Euler characteristic of the triangles; for a solid, of its skin.</summary>
    public int Euler { get; }

    /// <summary>The number of loops of free edges.</summary>
    public int Rims { get; }

    public Bounds BoxOf(int[] nodes) => Bounds.Of(nodes.Select(node => Points[node]));

    /// <summary>A clause that says how the topology differs from the reference's, or null.</summary>
    public string? Unlike(Shape reference)
    {
        string? Differ(int own, int wanted, string what) =>
            own == wanted ? null : $"it has {own} {what}{(own == 1 ? "" : "s")}, and the reference has {wanted}";
        static string Kind(Shape shape) => shape.IsSolid ? "a solid" : shape.IsPlane ? "plane" : "a surface in space";
        // A plane piece has one outer loop, and a characteristic of 1 less its holes.
        static int Holes(Shape shape) => shape.IsPlane
            ? (shape.Rims - shape.Euler + 1) / 2
            : (2 * shape.Parts.Length - shape.Rims - shape.Euler) / 2;

        if (Kind(this) != Kind(reference))
            return $"it is {Kind(this)}, and the reference is {Kind(reference)}";
        return Differ(Holes(this), Holes(reference), IsPlane ? "hole" : "through hole")
            ?? Differ(Rims, reference.Rims, "boundary loop")
            ?? Differ(Parts.Length, reference.Parts.Length, "separate surface")
            ?? (Euler == reference.Euler ? null
                : $"its Euler characteristic is {Euler}, and the reference's is {reference.Euler}");
    }

    private static bool AreApart(Point3 m, Point3 n) => m.Dot(n) < Sharp * m.Dot(m) * n.Dot(n);

    // Normal to the triangle, and of length 1 unless it has no area.
    private Point3 Normal(int a, int b, int c)
    {
        var normal = (Points[b] - Points[a]).Cross(Points[c] - Points[a]);
        return normal.Length > 0 ? 1 / normal.Length * normal : default;
    }

    private bool[] Marked(int[] nodes)
    {
        var marked = new bool[Points.Length];
        foreach (int node in nodes)
            marked[node] = true;
        return marked;
    }

    private (int[] Triangles, int[] Cells, Point3[] Normals) Surface()
    {
        int[] nodes = Cells.Nodes, mates = Sides.Mates(nodes, 4, Points.Length);
        List<int> triangles = [], owners = [];
        List<Point3> normals = [];
        for (int side = 0; side < mates.Length; side++)
        {
            if (mates[side] != Sides.Free)
                continue;
            int a = Sides.Node(nodes, 4, side, 0), b = Sides.Node(nodes, 4, side, 1), c = Sides.Node(nodes, 4, side, 2);
            var normal = Normal(a, b, c);
            triangles.AddRange(a, b, c);
            owners.Add(Cells.Cells[side / 4]);
            normals.Add(normal.Dot(Points[nodes[side]] - Points[a]) > 0 ? -1 * normal : normal);
        }
        return ([.. triangles], [.. owners], [.. normals]);
    }

    private int[] FeatureSides(int[] triangles, int[] mates)
    {
        List<int> sides = [];
        for (int side = 0; side < mates.Length; side++)
        {
            int a = Sides.Node(triangles, 3, side, 0), b = Sides.Node(triangles, 3, side, 1), mate = mates[side];
            bool isSharp = !IsPlane && mate > side
                && AreApart(Normal(a, b, triangles[side]), Normal(b, a, triangles[mate]));
            if (a != b && (isSharp || mate is Sides.Free or Sides.Branching))
                sides.Add(side);
        }
        return [.. sides];
    }

    private int[][] Components(int[] nodes, int corners)
    {
        int[] parent = [.. Enumerable.Range(0, Points.Length)];
        int Root(int node)
        {
            while (parent[node] != node)
                node = parent[node] = parent[parent[node]];
            return node;
        }
        for (int i = 0; i < nodes.Length; i++)
            parent[Root(nodes[i])] = Root(nodes[i - i % corners]);
        bool[] marked = Marked(nodes);
        return [.. Enumerable.Range(0, marked.Length).Where(n => marked[n]).GroupBy(Root).Select(g => g.ToArray())];
    }
}

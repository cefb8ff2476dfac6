namespace Eso.Geometry;

/// <summary>
/// A structured grid whose nodes are in row-major order. A 2-D grid has one layer, and a 1-D grid one row too.
/// </summary>
internal sealed record Grid(int Layers, int Rows, int Columns)
{
    /// <summary>How much more one axis may be refined than another, in a grid that resembles this one.</summary>
    private const double MostDistortion = 1.2;

    public Grid(int rows, int columns)
        : this(1, rows, columns)
    {
    }

    /// <summary>Whether each axis wraps round, so that its last node is next to its first.</summary>
    public bool Periodic { get; init; }

    public int Nodes => Layers * Rows * Columns;

    /// <summary>The lengths along x, y and z, without the trailing axes that are one node long.</summary>
    public int[] Lengths => (Layers, Rows) switch
    {
        ( > 1, _) => [Columns, Rows, Layers],
        (_, > 1) => [Columns, Rows],
        _ => [Columns],
    };

    /// <summary>The node at (z, y, x), or -1 outside the grid.</summary>
    public int NodeAt(int z, int y, int x)
    {
        (z, y, x) = (Wrap(z, Layers), Wrap(y, Rows), Wrap(x, Columns));
        bool isInside = (uint)z < (uint)Layers && (uint)y < (uint)Rows && (uint)x < (uint)Columns;
        return isInside ? (z * Rows + y) * Columns + x : -1;
    }

    public (int Z, int Y, int X) PlaceOf(int node) => (node / (Rows * Columns), node / Columns % Rows, node % Columns);

    /// <summary>[N, dimensions]: x, then y, then z, each from 0 to 1.</summary>
    public double[] UnitCoordinates()
    {
        int[] lengths = Lengths;
        var coordinates = new double[Nodes * lengths.Length];
        for (int node = 0; node < Nodes; node++)
        {
            int rest = node;
            for (int axis = 0; axis < lengths.Length; axis++)
            {
                coordinates[node * lengths.Length + axis] = UnitPosition(rest % lengths[axis], lengths[axis]);
                rest /= lengths[axis];
            }
        }
        return coordinates;
    }

    public double UnitPosition(int index, int length) => length == 1 ? 0 : (double)index / Intervals(length);

    /// <summary>The spacings that span an axis of this many nodes.</summary>
    public int Intervals(int length) => Periodic ? length : length - 1;

    /// <summary>
    /// The other nodes of a stencil that lie inside the grid, spaced by the dilation.
    /// The stencil is named by its points in the plane: 4 is the cross, and 8, 24 and 48 are the squares of side 3,
    /// 5 and 7. In 3-D they are the cross and the cubes.
    /// </summary>
    public Neighbours Stencil(int dilation, int points = 8)
    {
        bool isCross = points <= 4;
        int reach = Math.Max(1, (int)Math.Sqrt(points + 1) / 2);
        var offsets = new List<(int Z, int Y, int X)>();
        for (int z = -reach; z <= reach; z++)
        {
            for (int y = -reach; y <= reach; y++)
            {
                for (int x = -reach; x <= reach; x++)
                {
                    int steps = Math.Abs(z) + Math.Abs(y) + Math.Abs(x);
                    if (isCross ? steps == 1 : steps > 0)
                        offsets.Add((z * dilation, y * dilation, x * dilation));
                }
            }
        }
        return NeighboursAt([.. offsets]);
    }

    /// <summary>The next node along each axis, where there is one.</summary>
    public Neighbours NextNodes() => NeighboursAt([(0, 0, 1), (0, 1, 0), (1, 0, 0)]);

    /// <summary>
    /// Whether the other grid could be this one at another resolution:
    /// all its axes finer or coarser by about one factor.
    /// </summary>
    public bool Resembles(Grid other)
    {
        double[] ratios = [.. other.Lengths.Zip(Lengths, (theirs, ours) => (double)theirs / ours)];
        return other.Lengths.Length == Lengths.Length && ratios.Max() <= MostDistortion * ratios.Min();
    }

    /// <summary>
    /// Whether every <paramref name="stride"/>-th node makes a grid over the same domain, with at least 3 nodes a side.
    /// It depends on <see cref="Periodic"/>, which a dataset's grid does not carry: set it from the run's settings.
    /// </summary>
    public bool CanThin(int stride) =>
        Lengths.All(length => length == 1 || (Intervals(length) % stride == 0 && length > 2 * stride));

    /// <summary>
    /// The grid of every <paramref name="stride"/>-th node along each axis, and which nodes those are.
    /// </summary>
    public (Grid Grid, int[] Nodes) Thinned(int stride)
    {
        int Kept(int length) => (length - 1) / stride + 1;
        var thin = this with { Layers = Kept(Layers), Rows = Kept(Rows), Columns = Kept(Columns) };
        var places = Enumerable.Range(0, thin.Nodes).Select(thin.PlaceOf);
        return (thin, [.. places.Select(place => NodeAt(place.Z * stride, place.Y * stride, place.X * stride))]);
    }

    public override string ToString() => string.Join('x', Enumerable.Reverse(Lengths));

    private int Wrap(int index, int length) => Periodic && length > 1 ? (index % length + length) % length : index;

    private Neighbours NeighboursAt((int Z, int Y, int X)[] offsets)
    {
        var start = new int[Nodes + 1];
        var found = new List<int>();
        for (int node = 0; node < Nodes; node++)
        {
            var (z, y, x) = PlaceOf(node);
            foreach (var offset in offsets)
            {
                int other = NodeAt(z + offset.Z, y + offset.Y, x + offset.X);
                if (other >= 0)
                    found.Add(other);
            }
            start[node + 1] = found.Count;
        }
        return new Neighbours(start, [.. found]);
    }
}

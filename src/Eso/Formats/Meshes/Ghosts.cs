namespace Eso.Formats.Meshes;

/// <summary>
/// Cells and nodes that VTK's flags mark as no part of a dataset: another processor's, blanked, or refined elsewhere.
/// </summary>
internal static class Ghosts
{
    public const int Duplicate = 1;

    private const int HiddenPoint = 2;
    private const string Types = "vtkGhostType", Levels = "vtkGhostLevels";

    private static readonly SkippedEntry Notice =
        new(Types, "it marks ghosts and blanked cells, which are left out") { Remedy = "Name another variable" };

    public static bool AreFlags(DataArray array) => array is { Name: Types or Levels, Components: 1 };

    /// <summary>The flags that an old grid's blanking stands for, in which 0 hides a node.</summary>
    public static DataArray OfVisibility(double[] visible) =>
        new(Types, ElementType.UInt8, visible.Length, 1, () => [.. visible.Select(v => v == 0 ? HiddenPoint : 0.0)]);

    /// <summary>Its ghost array. The levels of old files become the flag <see cref="Duplicate"/>.</summary>
    public static DataArray? FlagsIn(DataSection section)
    {
        var found = section.Arrays.Where(AreFlags).MaxBy(array => array.Name == Types);
        return found is { Name: Levels }
            ? found with { Values = () => Array.ConvertAll(found.Values(), level => level > 0 ? Duplicate : 0.0) }
            : found;
    }

    /// <summary>
    /// The dataset, at all its times, without ghost cells, cells on a blanked node, the nodes that only those use, and
    /// the flags. It may then have no nodes.
    /// </summary>
    public static Dataset Remove(string path, Dataset dataset) => Remove(path, dataset, out _);

    /// <param name="isBorrowed">For each node that stays, whether another piece owns it; null if none is.</param>
    public static Dataset Remove(string path, Dataset dataset, out bool[]? isBorrowed)
    {
        isBorrowed = null;
        if (dataset.AtTime is { } atTime)
            dataset = dataset with { AtTime = time => Remove(path, atTime(time)) };
        double[]? onNodes = Flags(path, dataset.PointData), onCells = Flags(path, dataset.CellData);
        if (onNodes is null && onCells is null)
            return dataset;
        dataset = dataset with
        {
            PointData = WithoutFlags(dataset.PointData),
            CellData = WithoutFlags(dataset.CellData),
            LeftOut = [.. dataset.LeftOut, Notice],
        };
        if (!onNodes.AsSpan().ContainsAnyExcept(0) && !onCells.AsSpan().ContainsAnyExcept(0))
            return dataset;

        var mesh = dataset.Mesh();
        onNodes ??= new double[mesh.Nodes];
        onCells ??= new double[mesh.CellCount];
        if (onNodes.Length != mesh.Nodes || onCells.Length != mesh.CellCount)
            throw new InvalidDataException($"its {Types} does not have a value for each node or cell");
        var isReal = new bool[mesh.CellCount];
        bool[] inRealCell = new bool[mesh.Nodes], inGhostCell = new bool[mesh.Nodes];
        foreach (var (i, (block, cell)) in mesh.InOrder().Index())
        {
            isReal[i] = onCells[i] == 0;
            foreach (int node in block.NodesOf(cell))
                isReal[i] &= ((int)onNodes[node] & HiddenPoint) == 0;
            foreach (int node in block.NodesOf(cell))
                (isReal[i] ? inRealCell : inGhostCell)[node] = true;
        }

        bool Stays(int node) => inRealCell[node] || (!inGhostCell[node] && onNodes[node] == 0);
        int[] nodes = [.. Enumerable.Range(0, mesh.Nodes).Where(Stays)];
        int[] renumbered = new int[mesh.Nodes];
        for (int i = 0; i < nodes.Length; i++)
            renumbered[nodes[i]] = i;
        isBorrowed = Array.ConvertAll(nodes, node => onNodes[node] != 0);
        return dataset.Keep(mesh, nodes, renumbered, isReal);
    }

    private static double[]? Flags(string path, DataSection section) =>
        section.Skipped.Find(entry => entry.Name is Types or Levels) is { } unusable
            ? throw new InputException(
                $"{path}: its ghosts cannot be told, because of '{unusable.Name}': {unusable.Reason}. "
                + "Save it again without ghosts, as ParaView's Remove Ghost Information filter does.")
            : FlagsIn(section)?.Values();

    private static DataSection WithoutFlags(DataSection section)
    {
        var rest = new DataSection();
        rest.Arrays.AddRange(section.Arrays.Where(array => !AreFlags(array)));
        rest.Skipped.AddRange(section.Skipped);
        return rest;
    }
}

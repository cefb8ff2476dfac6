using System.Numerics.Tensors;
using System.Text.RegularExpressions;
using Eso.Formats;
using Eso.Geometry;

namespace Eso.Data;

/// <summary>
/// A table with a row for each node may list them in any order. Where it gives their positions, its rows are matched
/// with the mesh's nodes. Otherwise all runs' tables must list their nodes alike.
/// </summary>
internal sealed partial class NodeOrder
{
    /// <summary>How far a row may lie from its node, as a share of the mesh's size.</summary>
    private const double Tolerance = 1e-3;

    /// <summary>The same for two exports of one mesh, which differ by rounding at most.</summary>
    private const double SameTolerance = 1e-6;

    private Listing? first;

    public static bool IsCoordinate(string heading) => TableCoordinates.AxisOf(heading) >= 0;

    public static bool IsNodeNumber(string heading) => NodeNumber().IsMatch(heading);

    /// <summary>For each node, its row in the file; null where the rows are to be taken as they are.</summary>
    /// <param name="mesh">Null unless the nodes' positions are known, and the same as in the file.</param>
    public int[]? RowsFor(string path, Mesh? mesh)
    {
        var own = Listing.Of(path);
        if (mesh is not null && (Match(mesh.Points, own.Points) ?? MatchInAnotherUnit(mesh.Points, own)) is { } rows)
            return IsIdentity(rows) ? null : rows;
        first ??= own;
        bool positionsDiffer = Match(first.Points, own.Points) is { } moved && !IsIdentity(moved);
        bool numbersDiffer = own.Numbers is not null && first.Numbers is not null
            && !own.Numbers.SequenceEqual(first.Numbers) && own.Numbers.Order().SequenceEqual(first.Numbers.Order());
        if (!positionsDiffer && !numbersDiffer)
            return null;
        string nodes = string.Join(' ', first.Axes.Select(axis => $"'{first.Path}:{axis}'"));
        string remedy = first.Points is null ? "" : $", or have the rows matched by position with --nodes {nodes}";
        throw new InputException(
            $"{path} lists its nodes in another order than {first.Path}. Sort every table alike{remedy}.");
    }

    /// <summary>For each node, its row in the one export that holds all of a source's samples; or null.</summary>
    public int[]? RowsFor(Source source, Mesh? mesh) =>
        mesh is not null && !source.IsPattern && TableNodes.IsExport(source) ? RowsFor(source.FirstFile, mesh) : null;

    /// <summary>Whether two tables list the same points, in any order.</summary>
    public static bool AreSame(Mesh a, Mesh b) => Match(a.Points, b.Points, SameTolerance) is not null;

    // An export is in the geometry's unit of length, and a mesh file may be in metres.
    private static int[]? MatchInAnotherUnit(double[] wanted, Listing own)
    {
        if (own is not { IsExport: true, Points: { } given })
            return null;
        double scale = Point3.Box(wanted).Size.Length / Point3.Box(given).Size.Length;
        return double.IsFinite(scale) ? Match(wanted, Array.ConvertAll(given, x => scale * x)) : null;
    }

    private static bool IsIdentity(int[] rows) => rows.Index().All(row => row.Index == row.Item);

    // For each of the wanted points [N, 3], the given one at its place; null unless they match one to one.
    private static int[]? Match(double[]? wanted, double[]? given, double tolerance = Tolerance)
    {
        if (wanted is null || given?.Length != wanted.Length)
            return null;
        double reach = tolerance * Point3.Box(wanted).Size.Length;
        int[] rows = [.. Enumerable.Range(0, wanted.Length / 3)];
        if (wanted.SequenceEqual(given))
            return rows;
        var tree = new KdTree(given, 3);
        Span<(double Squared, int Index)> nearest = stackalloc (double, int)[1];
        for (int node = 0; node < rows.Length; node++)
        {
            var place = wanted.AsSpan(3 * node, 3);
            tree.Find(place, nearest);
            if (!(nearest[0].Squared <= reach * reach))
                return null;
            // Of coincident rows, a node keeps its own.
            double toOwn = TensorPrimitives.Distance(place, given.AsSpan(3 * node, 3));
            rows[node] = toOwn * toOwn <= 1.001 * nearest[0].Squared ? node : nearest[0].Index;
        }
        return rows.Distinct().Count() == rows.Length ? rows : null;
    }

    [GeneratedRegex(
        @"^(?:(?:node|point|vertex)[-_ ]?(?:id|no\.?|number|label)?|n?id|cellnumber)$",
        RegexOptions.IgnoreCase)]
    private static partial Regex NodeNumber();

    /// <summary>What a table says of its rows' nodes: their positions [rows, 3] and their numbers, or null.</summary>
    private sealed record Listing(string Path, double[]? Points, double[]? Numbers)
    {
        /// <summary>The headings of the coordinates.</summary>
        public string[] Axes { get; private init; } = [];

        public bool IsExport { get; private init; }

        public static Listing Of(string path)
        {
            using var file = NodeTable.Read(path);
            ArrayVariable[] columns = [.. file.Variables.Where(variable => variable.Shape.Length == 1)];
            var numbers = Array.Find(columns, column => IsNodeNumber(Heading.WithoutUnit(column.Name)));
            bool areUsable = file.Coordinates.All(name => name is null || columns.Any(column => column.Name == name));
            bool hasPoints = areUsable && (file.IsExport || file.Coordinates[0] is not null);
            double[]? points = hasPoints ? file.ReadPoints() : null;
            points = points?.All(double.IsFinite) == true ? points : null;
            return new(path, points, numbers?.Read().Values)
            {
                Axes = [.. file.Coordinates.OfType<string>()],
                IsExport = file.IsExport,
            };
        }
    }
}

using System.Xml.Linq;
using static Eso.Formats.Xdmf.XdmfTree;

namespace Eso.Formats.Xdmf;

/// <summary>A grid that holds no others. With no time, it is there at all times.</summary>
/// <param name="Member">Which of the domain's own grids it lies in.</param>
internal sealed record XdmfLeaf(XElement Grid, int Member, double? Time)
{
    /// <summary>The temporal collection that it lies in, and its place there.</summary>
    public (XElement? Series, int Place) Step { get; init; }
}

/// <summary>Finds the grids in a domain's collections and trees, and their times.</summary>
internal sealed class XdmfLeaves(XdmfTree tree, XdmfItems items)
{
    private readonly List<XdmfLeaf> leaves = [];
    private readonly HashSet<(XElement, double?)> seen = [];

    public List<XdmfLeaf> Find()
    {
        var grids = tree.Children(tree.Root, "Domain").SelectMany(domain => tree.Children(domain, "Grid"));
        foreach (var (member, grid) in grids.Index())
            Add(new(grid, member, null), 0);
        return leaves;
    }

    private void Add(XdmfLeaf leaf, int depth)
    {
        var (grid, _, time) = leaf;
        if (depth > FileLimits.Nesting)
            throw new InvalidDataException("a grid contains itself");
        var inner = tree.Children(grid, "Grid");
        tree.Spend(32L * (1 + inner.Count));
        bool isTemporal = Word(grid, "CollectionType") == "temporal";
        double[] times = Times(grid, inner.Count);
        if (times is [var own] && !(isTemporal && inner.Count == 1))
            time = own;
        else if (times.Length > 0 && times.Length < inner.Count)
            throw new InvalidDataException($"a collection has {inner.Count} grids and {times.Length} times");
        else if (times.Length > 1)
            isTemporal = true;
        bool hasList = times.Length >= inner.Count;

        if (inner.Count == 0 && Word(grid, "GridType") is not ("collection" or "tree") && seen.Add((grid, time)))
            leaves.Add(leaf with { Time = time });

        // With no time given anywhere, the steps of a temporal collection count from 0.
        foreach (var (i, child) in inner.Index())
        {
            var next = leaf with { Grid = child, Time = time };
            Add(isTemporal ? next with { Time = hasList ? times[i] : i, Step = (grid, i) } : next, depth + 1);
        }
    }

    private double[] Times(XElement grid, int steps)
    {
        if (tree.Children(grid, "Time") is not [var time, ..])
            return [];
        double[] numbers = Text(time, "Value") is { } value
            ? XdmfItems.Numbers(time, value)
            : StoredNumbers.Times(items.Only(time));
        double[] times = (Word(time, "TimeType", "Type"), numbers) switch
        {
            (null or "single", [_]) or ("list", [_, ..]) => numbers,
            ("hyperslab", [var start, var step, var count]) =>
                [.. Enumerable.Range(0, (int)Math.Clamp(count, 1, Math.Max(1, steps))).Select(i => start + i * step)],
            ("range", [var start, _]) => steps > 0 ? [] : [start],
            _ => throw new InvalidDataException("a Time has the wrong number of values for its type"),
        };
        return times.All(double.IsFinite) ? times : throw new InvalidDataException("a time is not a finite number");
    }
}

using System.Xml.Linq;
using Eso.Formats.Hdf5;
using Eso.Formats.Meshes;
using static Eso.Formats.Xdmf.XdmfTree;

namespace Eso.Formats.Xdmf;

/// <summary>
/// XDMF 2 and 3. At each time, grids on one mesh pool their attributes, as FEniCS has a grid for each function. The
/// blocks of a collection are joined, and so are separate grids that have the same attributes on other nodes. Grids of
/// a lower dimension, such as boundaries, are left out.
/// </summary>
internal sealed class XdmfReader
{
    private const string Remedy = "Extract it in ParaView, and save it as .vtu";

    private readonly string path;
    private readonly XdmfTree tree;
    private readonly XdmfItems items;
    private readonly Dictionary<XElement, XdmfTopology> topologies = [];
    private readonly Dictionary<(XElement, XElement), XdmfGrid> grids = [];
    private readonly ILookup<double?, XdmfLeaf> leaves;
    private readonly string[] attributeNames;

    private XdmfReader(string path, Stream stream)
    {
        (this.path, tree) = (path, new(path, stream));
        items = new(tree);
        var all = new XdmfLeaves(tree, items).Find();
        leaves = all.ToLookup(leaf => leaf.Time);
        attributeNames = [.. all.SelectMany(Names).Distinct()];
    }

    public static Dataset Read(string path, Stream stream) => Guard(path, () =>
    {
        var reader = new XdmfReader(path, stream);
        double[] times = [.. reader.leaves.Select(group => group.Key).OfType<double>()];
        var dataset = TimeSteps.Join(times, step => Guard(path, () => reader.At(step < 0 ? null : times[step])));
        return dataset with { LinkedFiles = reader.LinkedFiles() };
    });

    private static Dataset Guard(string path, Func<Dataset> read)
    {
        try
        {
            return read();
        }
        catch (UnusableEntryException e)
        {
            throw new InputException(
                $"{path} has a topology, a geometry or a time that cannot be used: {e.Message}. "
                + "Correct it, or save the file from ParaView as .vtu.", e);
        }
    }

    private string[] LinkedFiles()
    {
        var heavy = tree.Documents.SelectMany(document => document.Descendants())
            .Select(item => XdmfItems.Link(item) is var (link, _) ? Place(item, link) : null);
        return [.. tree.Documents.Skip(1).Select(FileOf).Concat(heavy.OfType<string>()).Distinct()];
    }

    private Dataset At(double? time)
    {
        List<SkippedEntry> leftOut = [];
        var blocks = Blocks([.. time is null ? [] : leaves[time], .. leaves[null]], leftOut);
        var fieldData = new DataSection();
        var parts = blocks.ConvertAll(block => block.Grid.Part(block.Attributes.Distinct(), fieldData));
        CheckSize(blocks);
        var present = blocks.SelectMany(block => block.Attributes).Select(XdmfGrid.NameOf)
            .Concat(leftOut.Select(entry => entry.Name));
        foreach (string name in attributeNames.Except(present).ToList())
            leftOut.Add(new(name, $"it is not given at the time {time}") { Remedy = "Write it at every time" });
        return MeshPart.Join(path, parts, fieldData) with { LeftOut = [.. leftOut.DistinctBy(entry => entry.Name)] };
    }

    private List<Block> Blocks(List<XdmfLeaf> present, List<SkippedEntry> leftOut)
    {
        void LeaveOut(XdmfLeaf leaf, string reason) => leftOut.AddRange(
            Names(leaf).DefaultIfEmpty(XdmfGrid.NameOf(leaf.Grid))
                .Select(name => new SkippedEntry(name, reason) { Remedy = Remedy }));
        foreach (var leaf in present.Where(IsSubset))
            LeaveOut(leaf, "it belongs to a subset of a grid");
        present.RemoveAll(IsSubset);

        // A run that was restarted writes some times again, and the later step counts.
        var latest = present.GroupBy(leaf => leaf.Step.Series, leaf => leaf.Step).Select(all => all.Last()).ToHashSet();
        if (present.RemoveAll(leaf => !latest.Contains(leaf.Step)) > 0)
            leftOut.Add(new("repeated steps", "a later step has the same time") { Remedy = "Give each its own time" });

        // The main grid is one with the highest dimension, and if possible with a time.
        var blocks = new OrderedDictionary<XdmfGrid, Block>();
        var ordered = present.Select(leaf => (Leaf: leaf, Grid: GridOf(leaf.Grid)))
            .Where(one => one.Grid.Points.Tuples > 0)
            .OrderByDescending(one => one.Grid.Topology.Dimension)
            .ToList();
        foreach (var (leaf, grid) in ordered)
        {
            var (main, mainGrid) = ordered[0];
            bool isApart = leaf.Member != main.Member;
            bool sharesNodes = isApart && grid.HasNodesOf(mainGrid);
            var own = sharesNodes && grid.HasCellsOf(mainGrid) ? mainGrid : grid;
            bool isSibling = !isApart || (!sharesNodes && Names(leaf).ToHashSet().SetEquals(Names(main)));
            if (!blocks.ContainsKey(own) && isSibling && grid.Topology.Dimension == mainGrid.Topology.Dimension)
                blocks[own] = new(own, []);
            if (!blocks.TryGetValue(own, out var block))
            {
                LeaveOut(leaf, $"it belongs to another mesh than the grid '{XdmfGrid.NameOf(main.Grid)}'");
                continue;
            }
            block.Attributes.AddRange(tree.Children(leaf.Grid, "Attribute"));
            foreach (var set in tree.Children(leaf.Grid, "Set"))
                leftOut.Add(new(XdmfGrid.NameOf(set), "it is a set of nodes or cells") { Remedy = Remedy });
        }
        return [.. blocks.Values];
    }

    // Grids may share their arrays, and a structured one has none, so a small file can describe a vast mesh.
    private void CheckSize(List<Block> blocks)
    {
        double implied = blocks.Sum(block => (double)block.Grid.Topology.ImpliedNodes);
        double all = blocks.Sum(block => (double)block.Grid.Points.Tuples + block.Grid.Topology.Cells);
        StoredNumbers.ImpliedNodes(path, [int.CreateSaturating(implied)], items.Bytes);
        if (all - 2 * implied > FileLimits.Expansion * items.Bytes)
            throw new InvalidDataException("its grids have more nodes and cells than its files could hold");
    }

    private static bool IsSubset(XdmfLeaf leaf) => Word(leaf.Grid, "GridType") == "subset";

    private IEnumerable<string> Names(XdmfLeaf leaf) => tree.Children(leaf.Grid, "Attribute").Select(XdmfGrid.NameOf);

    private XdmfGrid GridOf(XElement element)
    {
        XElement Child(string name) => tree.Children(element, name).FirstOrDefault()
            ?? throw new InvalidDataException($"the grid '{XdmfGrid.NameOf(element)}' has no {name}");
        var (cells, nodes) = (Child("Topology"), Child("Geometry"));
        if (grids.TryGetValue((cells, nodes), out var known))
            return known;
        var geometry = items.Of(nodes);
        if (!topologies.TryGetValue(cells, out var topology))
            topologies[cells] = topology = new(cells, items, geometry.Select(item => Shapes.Count(item.Shape)));
        var points = XdmfGeometry.Points(nodes, geometry, topology.Size);
        if (topology.Size is null ? topology.ImpliedNodes > points.Tuples : topology.ImpliedNodes != points.Tuples)
            throw new InvalidDataException($"a grid has {topology.ImpliedNodes} nodes, and {points.Tuples} positions");
        return grids[(cells, nodes)] = new(items, topology, geometry, points);
    }

    private sealed record Block(XdmfGrid Grid, List<XElement> Attributes);
}

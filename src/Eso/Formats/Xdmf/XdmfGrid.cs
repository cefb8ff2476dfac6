using System.Xml.Linq;
using Eso.Formats.Hdf5;
using Eso.Formats.Meshes;
using static Eso.Formats.Xdmf.XdmfTree;

namespace Eso.Formats.Xdmf;

/// <summary>A uniform grid: a topology, a geometry, and attributes on them.</summary>
internal sealed class XdmfGrid(XdmfItems items, XdmfTopology topology, List<ArrayVariable> geometry, DataArray points)
{
    // XDMF lists a symmetric tensor as xx xy xz yy yz zz.
    private static readonly int[] TensorOrder = [0, 3, 5, 1, 4, 2];

    public XdmfTopology Topology => topology;

    public DataArray Points => points;

    private List<ArrayVariable> Geometry => geometry;

    /// <summary>FEniCS writes the mesh again for each function, so the numbers themselves are compared.</summary>
    public bool HasNodesOf(XdmfGrid other) => points.Tuples == other.Points.Tuples
        && geometry.Count == other.Geometry.Count
        && geometry.Zip(other.Geometry).All(pair => AreEqual(pair.First, pair.Second));

    public bool HasCellsOf(XdmfGrid other) =>
        topology.Resembles(other.Topology) && AreEqual(topology.Nodes, other.Topology.Nodes);

    public MeshPart Part(IEnumerable<XElement> attributes, DataSection fieldData)
    {
        var part = new MeshPart(points, topology.Cells, topology.AddTo);
        foreach (var attribute in attributes)
        {
            string centre = Word(attribute, "Center") ?? "node";
            var section = centre switch { "cell" => part.CellData, "grid" => fieldData, _ => part.PointData };
            try
            {
                section.Arrays.Add(Array(attribute, centre));
            }
            catch (UnusableEntryException e)
            {
                section.Skip(NameOf(attribute), e.Message);
            }
        }
        if (!topology.StaysWhole)
            part.CellData.SkipAll(Dataset.SplitCells);
        return part;
    }

    public static string NameOf(XElement element) => Text(element, "Name") is { Length: > 0 } name ? name : "unnamed";

    private static bool AreEqual(ArrayVariable? a, ArrayVariable? b) =>
        a == b || (a is not null && b is not null && a.Read().Values.SequenceEqual(b.Read().Values));

    private DataArray Array(XElement attribute, string centre)
    {
        if (Word(attribute, "ItemType") == "finiteelementfunction")
            throw new UnusableEntryException("it holds a checkpoint's coefficients (write it as a plain function)");
        if (centre is not ("node" or "cell" or "grid"))
            throw new UnusableEntryException($"its Center is '{centre}', and not a node, a cell or the grid");
        var item = items.Only(attribute);
        int count = StoredNumbers.Count(Shapes.Count(item.Shape), "the length of an attribute");
        string? type = Word(attribute, "AttributeType", "Type");
        var (tuples, size) = centre switch
        {
            "node" => (points.Tuples, topology.Size),
            "cell" => (topology.Cells, topology.Size is null ? null : MeshPart.CellsAlong(topology.Size)),
            _ => (item.Shape.FirstOrDefault(1), null),
        };
        if (tuples == 0 ? count != 0 : count == 0 || count % tuples != 0 || !Fits(item.Shape, tuples, size, type))
        {
            throw new UnusableEntryException(
                $"its shape, {Shapes.Text(item.Shape)}, does not fit the grid's {Wording.Counted(tuples, centre)}");
        }
        int components = tuples == 0 ? 1 : count / tuples;
        double[] Values()
        {
            double[] values = item.Read().Values;
            return (type, components) is ("tensor6", 6)
                ? [.. values.Chunk(6).SelectMany(tensor => TensorOrder.Select(i => tensor[i]))]
                : values;
        }
        return new(NameOf(attribute), StoredNumbers.TypeOf(item), tuples, components, Values);
    }

    // The leading axes run over the tuples, as one or as z, y, x. A vector may also be one flat list.
    private static bool Fits(int[] shape, int tuples, int[]? size, string? type)
    {
        int[] lengths = [.. shape.Where(length => length != 1)];
        if (tuples == 1 || lengths[0] == tuples || (lengths.Length == 1 && type is not (null or "scalar")))
            return true;
        return size is not null
            ? lengths.AsSpan().StartsWith([.. Enumerable.Reverse(size).Where(length => length != 1)])
            : Enumerable.Range(1, lengths.Length).Any(rank => Shapes.Count(lengths[..rank]) == tuples);
    }
}

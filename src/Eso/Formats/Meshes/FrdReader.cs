using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>
/// CalculiX's results: a block of nodes, one of elements, then one for each result of each step. The format is in the
/// manual of CalculiX GraphiX, under "Result Format".
/// </summary>
internal sealed class FrdReader
{
    private static readonly Dictionary<int, (CellKind Kind, int[] Order)> Elements = new()
    {
        [1] = (CellKind.Hexahedron, Run(0, 8)),
        [2] = (CellKind.Wedge, Run(0, 6)),
        [3] = (CellKind.Tetrahedron, Run(0, 4)),

        // These two list the middles of their upright edges before those of the top face; VTK lists them after.
        [4] = (CellKind.Hexahedron, [.. Run(0, 12), .. Run(16, 4), .. Run(12, 4)]),
        [5] = (CellKind.Wedge, [.. Run(0, 9), .. Run(12, 3), .. Run(9, 3)]),
        [6] = (CellKind.Tetrahedron, Run(0, 10)),
        [7] = (CellKind.Triangle, Run(0, 3)),
        [8] = (CellKind.Triangle, Run(0, 6)),
        [9] = (CellKind.Quad, Run(0, 4)),
        [10] = (CellKind.Quad, Run(0, 8)),
        [11] = (CellKind.Line, Run(0, 2)),
        [12] = (CellKind.Line, Run(0, 3)),
    };

    private readonly string path;
    private readonly FrdLines lines;
    private readonly Dictionary<int, int> places = [];
    private readonly List<(CellKind Kind, double[] Nodes)> cells = [];
    private readonly FrdSteps steps = new();
    private double[] points = [];

    private FrdReader(string path, byte[] bytes)
    {
        this.path = path;
        var text = TextFile.ToUtf8(bytes);
        if (!text.AsSpan().TrimStart("\r\n"u8).StartsWith("    "u8))
            throw MeshFile.NotA(path, bytes, "a CalculiX result file");
        if (!text.AsSpan().TrimEnd(" \t\r\n\u001a"u8).EndsWith(" 9999"u8))
            throw Unfinished();
        lines = new FrdLines(path, text);
        for (lines.Next(); lines.Text != " 9999"; lines.Next())
            ReadBlock();
        if (lines.Data.Rest.Trim(" \t\r\n\u001a"u8).Length > 0)
            throw lines.Fault("more follows this closing line");
        if (places.Count == 0)
            throw new InputException($"{path} holds no nodes. Ask for results with *NODE FILE, and run the job again.");
    }

    public static Dataset Read(string path, byte[] bytes)
    {
        var job = new FrdReader(path, bytes);
        return job.steps.Describe(Dataset.Of(job.points, job.BuildMesh), job.places);
    }

    private static int[] Run(int first, int count) => [.. Enumerable.Range(first, count)];

    private Mesh BuildMesh()
    {
        var mesh = new MeshBuilder(path, points) { FirstNode = 1 };
        cells.ForEach(cell => mesh.Add(cell.Kind, cell.Nodes));
        return mesh.Build();
    }

    private InputException Unfinished() => new(
        $"{path} is cut short: it lacks its closing line, 9999, so the job died or is still running. "
        + "Wait for it, run it again, or leave it out.");

    private void ReadBlock()
    {
        if (lines.Is("    2C"))
            ReadNodes();
        else if (lines.Is("    3C"))
            ReadElements();
        else if (lines.Is("  100C"))
            ReadResult();
        else if (!lines.Is("    1"))
            throw lines.Fault("a block of nodes, elements or results should start here");
    }

    private (int? Count, FrdFormat Format) Header()
    {
        int? count = lines.Field(24, 12) == "" ? null : lines.Integer(24, 12);
        return (count, FrdFormat.Of(lines, 73));
    }

    private void ReadNodes()
    {
        if (places.Count > 0)
            throw lines.Fault("a second block of nodes starts here");
        var (count, format) = Header();
        var (numbers, positions) = format.ReadRows(lines, count, 3);
        CheckCount(count, numbers.Count, "nodes");
        foreach (int number in numbers)
        {
            if (!places.TryAdd(number, places.Count))
                throw new InvalidDataException($"it lists node {number} twice");
        }
        points = [.. positions];
    }

    private void ReadElements()
    {
        var (count, format) = Header();
        int before = cells.Count;
        while (format.IsBinary ? cells.Count - before < count : lines.NextRecord())
        {
            var (number, type) = format.IsBinary ? BinaryElement() : TextElement(format.Width);
            if (!Elements.TryGetValue(type, out var element))
                throw new InvalidDataException($"element {number} is of the unknown type {type}");
            int size = element.Order.Length;
            int[] nodes = format.IsBinary ? Integers(size) : TextNodes(size, format.Width);
            double Place(int node) => places.TryGetValue(node, out int place)
                ? place
                : throw new InvalidDataException($"element {number} uses node {node}, which is not listed");
            cells.Add((element.Kind, Array.ConvertAll(element.Order, i => Place(nodes[i]))));
        }
        CheckCount(count, cells.Count - before, "elements");
    }

    private (int Number, int Type) TextElement(int width) => (lines.Integer(3, width), lines.Integer(3 + width, 5));

    // The group and the material follow the number and the type.
    private (int Number, int Type) BinaryElement()
    {
        int[] header = Integers(4);
        return (header[0], header[1]);
    }

    private int[] Integers(int count) => Array.ConvertAll(lines.Data.Values(ElementType.Int32, count), x => (int)x);

    private int[] TextNodes(int size, int width)
    {
        List<int> nodes = [];
        while (nodes.Count < size)
        {
            lines.Expect(" -2");
            if ((lines.Text.Length - 3) % width != 0)
                throw lines.Fault($"each node's number should take {width} columns");
            for (int column = 3; column < lines.Text.Length; column += width)
                nodes.Add(lines.Integer(column, width));
        }
        return nodes.Count == size ? [.. nodes] : throw lines.Fault($"the element should have {size} nodes");
    }

    private void ReadResult()
    {
        steps.Enter(lines);
        var (count, format) = Header();
        steps.Add(FrdResult.Read(lines, count, format));
    }

    private static void CheckCount(int? announced, int found, string things)
    {
        if (announced is not null && announced != found)
            throw new InvalidDataException($"it announces {announced} {things}, but lists {found}");
    }
}

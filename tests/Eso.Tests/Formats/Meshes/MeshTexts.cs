namespace Eso.Tests.Formats.Meshes;

/// <summary>A random mesh of triangles, and its text in each format, written with none of the product's code.</summary>
internal sealed class MeshTexts
{
    public static readonly string[] Names =
        ["a.off", "a.obj", "a.ply", "a.stl", "2.msh", "4.msh", "4.vtk", "5.vtk", "a.vtu"];

    private readonly Random random;
    private readonly int nodes, cells;
    private readonly int[] tags;

    public MeshTexts(Random random)
    {
        this.random = random;
        nodes = random.Next(3, 9);
        cells = nodes - 2;
        tags = [.. Enumerable.Range(0, nodes).Select(i => 3 * i + 1)];
        random.Shuffle(tags);

        // The nodes differ and first appear in order, as STL needs.
        Points = [.. Enumerable.Range(0, nodes).SelectMany(i => new[] { random.Number(), i, random.Number() })];
        Triangles = [.. Enumerable.Range(0, cells).SelectMany(i => new[] { random.Next(i + 1), i + 1, i + 2 })];
    }

    public double[] Points { get; }

    public int[] Triangles { get; }

    public string Text(string name)
    {
        string text = Plain(name);
        if (name == "a.vtu")
            return text;
        text = random.Pick(text, text.ToUpperInvariant(), text.ToLowerInvariant());
        string space = name.EndsWith("vtk", StringComparison.Ordinal) ? " " : random.Pick(" ", "\t", "  ");
        string[] lines = text.Replace(" ", space).Split('\n');

        // The first three lines of a legacy VTK file have fixed places.
        string Ending(int line) => line < 3 ? "\n" : random.Pick("\n", "\n", " \n", "\n\n", " # é\n", "\n# a note\n");
        return string.Concat(lines[..^1].Select((line, i) => line + Ending(i)));
    }

    private string Plain(string name) => name switch
    {
        "a.off" => $"OFF\n{nodes} {cells} 0\n{Nodes(Point)}{Cells(c => $"3 {Corners(c)}")}",
        "a.obj" => $"o part\n{Nodes(n => $"v {Point(n)}")}{Cells(c => $"f {Corners(c, n => n + 1)}")}",
        "a.ply" => "ply\nformat ascii 1.0\ncomment by a solver\n"
            + $"element vertex {nodes}\nproperty float x\nproperty float y\nproperty double z\nproperty uchar red\n"
            + $"element face {cells}\nproperty list uchar int vertex_index\nend_header\n"
            + Nodes(n => $"{Point(n)} 255") + Cells(c => $"3 {Corners(c)}"),
        "a.stl" => $"solid part\n{Cells(Facet)}endsolid part\n",
        "2.msh" => "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n2 1 \"part\"\n$EndPhysicalNames\n"
            + $"$Nodes\n{nodes}\n{Nodes(n => $"{tags[n]} {Point(n)}")}$EndNodes\n"
            + $"$Elements\n{cells}\n{Cells(c => $"{c + 1} 2 2 1 1 {Corners(c, n => tags[n])}")}$EndElements\n",
        "4.msh" => "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n"
            + $"$Nodes\n1 {nodes} 1 {tags.Max()}\n2 1 0 {nodes}\n{Nodes(n => $"{tags[n]}")}{Nodes(Point)}$EndNodes\n"
            + $"$Elements\n1 {cells} 1 {cells}\n2 1 2 {cells}\n"
            + $"{Cells(c => $"{c + 1} {Corners(c, n => tags[n])}")}$EndElements\n",
        "4.vtk" => $"{MeshSamples.Vtk}POLYDATA\nPOINTS {nodes} float\n{Nodes(Point)}"
            + $"POLYGONS {cells} {4 * cells}\n{Cells(c => $"3 {Corners(c)}")}"
            + $"POINT_DATA {nodes}\nSCALARS p double 1\nLOOKUP_TABLE default\n{Nodes(n => $"{n}")}",
        "5.vtk" => $"{MeshSamples.Vtk}UNSTRUCTURED_GRID\nPOINTS {nodes} double\n{Nodes(Point)}"
            + $"CELLS {cells + 1} {3 * cells}\nOFFSETS vtktypeint64\n0\n{Cells(c => $"{3 * c + 3}")}"
            + $"CONNECTIVITY vtktypeint64\n{Cells(c => Corners(c))}"
            + $"CELL_TYPES {cells}\n{Cells(_ => "5")}"
            + $"POINT_DATA {nodes}\nFIELD data 1\nv 3 {nodes} float\n{Nodes(Point)}",
        _ => "<?xml version='1.0'?>\n<!-- é -->\n"
            + $"<VTKFile><UnstructuredGrid><Piece NumberOfPoints='{nodes}' NumberOfCells='{cells}'>\n"
            + $"<PointData>{Array("p", Nodes(n => $"{n}"))}</PointData>\n"
            + $"<Points><DataArray type='Float32' NumberOfComponents='3'>{Nodes(Point)}</DataArray></Points>\n<Cells>"
            + Array("connectivity", Cells(c => Corners(c)))
            + Array("offsets", Cells(c => $"{3 * c + 3}"))
            + Array("types", Cells(_ => "5"))
            + "</Cells></Piece></UnstructuredGrid></VTKFile>\n",
    };

    private static string Array(string name, string values) =>
        $"<DataArray type='Int32' Name='{name}' format='ascii'>{values}</DataArray>";

    private string Facet(int cell) =>
        "facet normal 0 0 1\nouter loop\n"
        + string.Concat(Triangles.Skip(3 * cell).Take(3).Select(n => $"vertex {Point(n)}\n"))
        + "endloop\nendfacet";

    private string Point(int node) => string.Join(' ', Points.Skip(3 * node).Take(3).Select(random.Spell));

    private string Corners(int cell, Func<int, int>? number = null) =>
        string.Join(' ', Triangles.Skip(3 * cell).Take(3).Select(number ?? (n => n)));

    private string Nodes(Func<int, string> line) =>
        string.Concat(Enumerable.Range(0, nodes).Select(n => line(n) + "\n"));

    private string Cells(Func<int, string> line) =>
        string.Concat(Enumerable.Range(0, cells).Select(c => line(c) + "\n"));
}

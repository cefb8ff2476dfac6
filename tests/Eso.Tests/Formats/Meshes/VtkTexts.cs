using Eso.Formats;

namespace Eso.Tests.Formats.Meshes;

/// <summary>Small VTK files as text, written with none of the product's code.</summary>
internal static class VtkTexts
{
    public static string Array(string name, string values, int components = 1) =>
        $"<DataArray type='Float64' Name='{name}' NumberOfComponents='{components}'>{values}</DataArray>";

    public static string Fields(string onNodes = "", string onCells = "") =>
        $"<PointData>{onNodes}</PointData><CellData>{onCells}</CellData>";

    public static string Points(string xyz) => $"<Points>{Array("Points", xyz, 3)}</Points>";

    public static string Xml(string kind, string contents, string attributes = "", string version = "1.0") =>
        $"<VTKFile type='{kind}' version='{version}'><{kind} {attributes}>{contents}</{kind}></VTKFile>";

    /// <param name="cells">Each one's type, and then its nodes.</param>
    public static string Vtu(string xyz, int[][] cells, string data = "", string faces = "", string version = "2.2")
    {
        var ends = cells.Select((_, i) => cells[..(i + 1)].Sum(cell => cell.Length - 1));
        string lists = Array("connectivity", string.Join(' ', cells.SelectMany(cell => cell[1..])))
            + Array("offsets", string.Join(' ', ends))
            + Array("types", string.Join(' ', cells.Select(cell => cell[0])));
        string piece = $"<Piece NumberOfPoints='{xyz.Split().Length / 3}' NumberOfCells='{cells.Length}'>"
            + $"{Points(xyz)}<Cells>{lists}{faces}</Cells>{data}</Piece>";
        return Xml("UnstructuredGrid", piece, version: version);
    }

    /// <summary>Lines from each node to the next, at these places along x.</summary>
    public static string Chain(double[] x, string onNodes = "", string onCells = "") => Vtu(
        string.Join(' ', x.Select(at => $"{at} 0 0")),
        [.. Enumerable.Range(0, x.Length - 1).Select(i => new[] { 3, i, i + 1 })],
        Fields(onNodes, onCells));

    public static string Write(this TempFolder folder, string name, string text)
    {
        File.WriteAllText(folder[name], text);
        return folder[name];
    }

    public static double[] Values(string path, string name)
    {
        using var file = ArrayFile.Open(path);
        return file.Find(name).Read().Values;
    }
}

using System.Xml.Linq;

namespace Eso.Formats.Meshes;

/// <summary>VTK's XML formats for grids: images (.vti), rectilinear grids (.vtr) and curvilinear ones (.vts).</summary>
internal static class VtuGrids
{
    public static XElement? GridIn(VtkXml file) => file.Root.Elements()
        .FirstOrDefault(grid => grid.Name.LocalName is "ImageData" or "RectilinearGrid" or "StructuredGrid");

    /// <summary>Those that have nodes.</summary>
    /// <param name="image">Gives an image its origin, spacing and direction in place of the file itself.</param>
    public static List<GridPiece> Pieces(VtkXml file, XElement? image = null)
    {
        var grid = GridIn(file) ?? throw new InputException(
            $"{file.Path} holds {file.Kind}, not a grid. Check that it is the file you meant.");
        var decoder = new VtuDecoder(file);
        var fieldData = decoder.Section(grid, "FieldData");
        List<GridPiece> pieces = [];
        long total = 0;
        foreach (var piece in grid.Elements("Piece"))
        {
            var extent = Extent.Of(piece, "Extent") ?? throw new InvalidDataException("a Piece has no Extent");
            if (extent.Count == 0)
                continue;
            total += extent.Count;
            if (total > StructuredGrid.MostNodes(file.Length))
                throw new InvalidDataException($"a grid of {Shapes.Text(extent.Size)} is too large for this file");
            var points = grid.Name.LocalName switch
            {
                "ImageData" => ImagePoints(image ?? grid, grid, extent),
                "RectilinearGrid" => RectilinearPoints(decoder, piece, extent.Size),
                _ => VtuReader.Points(decoder, piece, (int)extent.Count),
            };
            var pointData = decoder.Section(piece, "PointData", points.Tuples);
            var cellData = decoder.Section(piece, "CellData", (int)extent.Cells.Count);
            var mesh = StructuredGrid.MeshOf(file.Path, points, extent.Size);
            pieces.Add(new(extent, new(points, mesh, pointData, cellData, fieldData)));
        }
        return pieces;
    }

    // Some versions of VTK leave the direction out of a parallel file.
    private static DataArray ImagePoints(XElement image, XElement own, Extent extent) => StructuredGrid.ImagePoints(
        extent,
        VtkXml.Numbers(image, "Origin", 3) ?? [0, 0, 0],
        VtkXml.Numbers(image, "Spacing", 3) ?? [1, 1, 1],
        VtkXml.Numbers(image, "Direction", 9) ?? VtkXml.Numbers(own, "Direction", 9));

    private static DataArray RectilinearPoints(VtuDecoder decoder, XElement piece, int[] size)
    {
        DataArray[] axes =
        [
            .. VtuDecoder.Arrays(piece, "Coordinates").Take(3)
                .Select((array, axis) => decoder.Open(array, $"{"xyz"[axis]} coordinates", size[axis])),
        ];
        if (axes.Length < 3 || axes.Any(axis => axis.Components != 1))
            throw new InvalidDataException("a piece has no Coordinates along three axes");
        return new("points", ElementType.Float64, (int)Shapes.Count(size), 3, () =>
        {
            double[][] values = Array.ConvertAll(axes, axis => axis.Values());
            return StructuredGrid.Points(size, (axis, i) => values[axis][i]);
        });
    }
}

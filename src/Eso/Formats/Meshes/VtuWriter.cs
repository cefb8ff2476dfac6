using System.Runtime.InteropServices;
using System.Text;
using System.Xml;
using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>Writes meshes with point data for ParaView, atomically. Numbers are stored exactly, as base64.</summary>
internal static class VtuWriter
{
    private static readonly XmlWriterSettings Settings =
        new() { Encoding = new UTF8Encoding(false), Indent = true, NewLineChars = "\n" };

    /// <summary>Each array of point data is [nodes, Components].</summary>
    public static void Write(
        string path, Mesh mesh, IReadOnlyList<(string Name, int Components, double[] Values)> pointData)
    {
        if (pointData.Any(data => data.Components < 1 || data.Values.Length != (long)mesh.Nodes * data.Components)
            || pointData.DistinctBy(data => Legal(data.Name)).Count() < pointData.Count)
        {
            throw new ArgumentException(
                "Each array needs a name of its own, and its components at every node.", nameof(pointData));
        }
        var (connectivity, ends, types) = Cells(mesh);
        WriteDocument(path, "UnstructuredGrid", xml =>
        {
            xml.WriteStartElement("Piece");
            xml.WriteAttributeString("NumberOfPoints", XmlConvert.ToString(mesh.Nodes));
            xml.WriteAttributeString("NumberOfCells", XmlConvert.ToString(types.Length));
            xml.WriteStartElement("PointData");
            foreach (var (name, components, values) in pointData)
                WriteArray(xml, name, "Float64", components, values);
            xml.WriteFullEndElement();
            xml.WriteStartElement("Points");
            WriteArray(xml, "Points", "Float64", 3, mesh.Points);
            xml.WriteEndElement();
            xml.WriteStartElement("Cells");
            WriteArray(xml, "connectivity", "Int32", 1, connectivity);
            WriteArray(xml, "offsets", "Int32", 1, ends);
            WriteArray(xml, "types", "UInt8", 1, types);
        });
    }

    /// <summary>
    /// Writes a series in time. Each file is written as given, and ParaView looks for it from the collection's folder.
    /// </summary>
    public static void WriteCollection(string pvdPath, IReadOnlyList<(string File, double Time)> files) =>
        WriteDocument(pvdPath, "Collection", xml =>
        {
            foreach (var (file, time) in files)
            {
                xml.WriteStartElement("DataSet");
                xml.WriteAttributeString("timestep", XmlConvert.ToString(time));
                xml.WriteAttributeString("part", "0");
                xml.WriteAttributeString("file", Legal(file.Replace(Path.DirectorySeparatorChar, '/')));
                xml.WriteEndElement();
            }
        });

    private static (int[] Connectivity, int[] Ends, byte[] Types) Cells(Mesh mesh)
    {
        List<int> connectivity = [], ends = [];
        List<byte> types = [];
        // ParaView draws nothing without cells.
        var blocks = mesh.Cells.Any(block => block.Count > 0)
            ? mesh.Cells
            : [new(CellKind.Vertex, 1, [.. Enumerable.Range(0, mesh.Nodes)])];
        foreach (var block in blocks)
        {
            // The 14-node pyramid, which VTK lacks, is written as the 13-node one.
            bool Fits(CellType type) => type.Kind == block.Kind && type.Nodes <= block.NodesPerCell;
            var type = block.Kind == CellKind.Polygon ? null : CellType.All.Last(t => Fits(t) && t.Vtk is not null);
            for (int cell = 0; cell < block.Count; cell++)
            {
                connectivity.AddRange(block.Nodes.AsSpan(cell * block.NodesPerCell, type?.Nodes ?? block.NodesPerCell));
                ends.Add(connectivity.Count);
                types.Add((byte)(type?.Vtk ?? CellType.VtkPolygon));
            }
        }
        return ([.. connectivity], [.. ends], [.. types]);
    }

    private static void WriteDocument(string path, string type, Action<XmlWriter> writeContents) =>
        AtomicFile.Write(path, stream =>
        {
            using var xml = XmlWriter.Create(stream, Settings);
            xml.WriteStartElement("VTKFile");
            xml.WriteAttributeString("type", type);
            xml.WriteAttributeString("version", "1.0");
            xml.WriteAttributeString("byte_order", BitConverter.IsLittleEndian ? "LittleEndian" : "BigEndian");
            xml.WriteAttributeString("header_type", "UInt64");
            xml.WriteStartElement(type);
            writeContents(xml);
            xml.WriteEndDocument();
        });

    private static void WriteArray<T>(XmlWriter xml, string name, string type, int components, T[] values)
        where T : unmanaged
    {
        xml.WriteStartElement("DataArray");
        xml.WriteAttributeString("type", type);
        xml.WriteAttributeString("Name", Legal(name));
        if (components > 1)
            xml.WriteAttributeString("NumberOfComponents", XmlConvert.ToString(components));
        xml.WriteAttributeString("format", "binary");
        var data = MemoryMarshal.AsBytes(values.AsSpan());
        byte[] bytes = [.. BitConverter.GetBytes((long)data.Length), .. data];
        xml.WriteBase64(bytes, 0, bytes.Length);
        xml.WriteEndElement();
    }

    /// <summary>Replaces the characters that XML cannot hold even when escaped.</summary>
    public static string Legal(string name) =>
        string.Concat(name.EnumerateRunes()
            .Select(rune => !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value) ? rune : Rune.ReplacementChar));
}

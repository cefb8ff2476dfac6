using System.Runtime.InteropServices;
using System.Text;
using System.Xml;
using Eso.Geometry;
using Arrays = System.Collections.Generic.IReadOnlyList<(string Name, int Components, double[] Values)>;

namespace Eso.Formats.Meshes;

/// <summary>Writes meshes with their data for ParaView, atomically. Numbers are stored exactly, as base64.</summary>
internal static class VtuWriter
{
    private const string DegreesName = VtkCells.DegreesName;

    private static readonly XmlWriterSettings Settings =
        new() { Encoding = new UTF8Encoding(false), Indent = true, NewLineChars = "\n" };

    /// <summary>
    /// Point data are [nodes, Components], cell data [cells, Components] in the user's order, and field data one tuple.
    /// </summary>
    public static void Write(
        string path, Mesh mesh, Arrays pointData, Arrays? cellData = null, Arrays? fieldData = null)
    {
        cellData ??= [];
        fieldData ??= [];
        Check(pointData, mesh.Nodes, nameof(pointData));
        Check(cellData, mesh.CellCount, nameof(cellData));
        Check(fieldData, 1, nameof(fieldData));
        var cells = new VtuCells(mesh);
        if (cells.Degrees is { } degrees)
            cellData = [.. cellData.Where(data => data.Name != DegreesName), (DegreesName, 3, [.. degrees])];

        // A file of an earlier version lists the nodes of a Lagrange hexahedron in another order.
        string version = cells.Types.Contains(CellForm.VtkLagrangeHexahedron) ? "2.2" : "1.0";
        WriteDocument(path, "UnstructuredGrid", version, xml =>
        {
            if (fieldData.Count > 0)
                WriteData(xml, "FieldData", fieldData, tuples: 1);
            xml.WriteStartElement("Piece");
            xml.WriteAttributeString("NumberOfPoints", XmlConvert.ToString(mesh.Nodes));
            xml.WriteAttributeString("NumberOfCells", XmlConvert.ToString(cells.Types.Count));
            WriteData(xml, "PointData", pointData);
            if (cellData.Count > 0)
                WriteData(xml, "CellData", cellData);
            xml.WriteStartElement("Points");
            WriteArray(xml, "Points", "Float64", 3, mesh.Points);
            xml.WriteEndElement();
            xml.WriteStartElement("Cells");
            WriteArray(xml, "connectivity", "Int32", 1, cells.Connectivity.ToArray());
            WriteArray(xml, "offsets", "Int32", 1, cells.Ends.ToArray());
            WriteArray(xml, "types", "UInt8", 1, cells.Types.ToArray());
            if (cells.Faces.Count == 0)
                return;
            WriteArray(xml, "faces", "Int32", 1, cells.Faces.ToArray());
            WriteArray(xml, "faceoffsets", "Int32", 1, cells.FaceEnds.ToArray());
        });
    }

    /// <summary>
    /// Writes a series in time. Each file is written as given, and ParaView looks for it from the collection's folder.
    /// </summary>
    public static void WriteCollection(string pvdPath, IReadOnlyList<(string File, double Time)> files) =>
        WriteDocument(pvdPath, "Collection", "1.0", xml =>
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

    private static void Check(Arrays arrays, int tuples, string parameter)
    {
        if (arrays.Any(data => data.Components < 1 || data.Values.Length != (long)tuples * data.Components)
            || arrays.DistinctBy(data => Legal(data.Name)).Count() < arrays.Count)
        {
            throw new ArgumentException($"Each array needs a name of its own, and {tuples} tuples.", parameter);
        }
    }

    private static void WriteData(XmlWriter xml, string element, Arrays arrays, int? tuples = null)
    {
        xml.WriteStartElement(element);
        if (element == "CellData" && arrays.Any(data => data is (DegreesName, 3, _)))
            xml.WriteAttributeString(DegreesName, DegreesName);
        foreach (var (name, components, values) in arrays)
            WriteArray(xml, name, "Float64", components, values, tuples);
        xml.WriteFullEndElement();
    }

    private static void WriteDocument(string path, string type, string version, Action<XmlWriter> writeContents) =>
        AtomicFile.Write(path, stream =>
        {
            using var xml = XmlWriter.Create(stream, Settings);
            xml.WriteStartElement("VTKFile");
            xml.WriteAttributeString("type", type);
            xml.WriteAttributeString("version", version);
            xml.WriteAttributeString("byte_order", BitConverter.IsLittleEndian ? "LittleEndian" : "BigEndian");
            xml.WriteAttributeString("header_type", "UInt64");
            xml.WriteStartElement(type);
            writeContents(xml);
            xml.WriteEndDocument();
        });

    private static void WriteArray<T>(
        XmlWriter xml, string name, string type, int components, T[] values, int? tuples = null)
        where T : unmanaged
    {
        xml.WriteStartElement("DataArray");
        xml.WriteAttributeString("type", type);
        xml.WriteAttributeString("Name", Legal(name));
        if (components > 1)
            xml.WriteAttributeString("NumberOfComponents", XmlConvert.ToString(components));
        if (tuples is { } count)
            xml.WriteAttributeString("NumberOfTuples", XmlConvert.ToString(count));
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

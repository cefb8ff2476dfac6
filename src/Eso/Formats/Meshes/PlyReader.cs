using Eso.Geometry;

namespace Eso.Formats.Meshes;

/// <summary>
/// Stanford PLY: the positions of the element "vertex" and the index lists of "face". All else is passed over.
/// </summary>
internal static class PlyReader
{
    public static Mesh Read(string path, byte[] bytes)
    {
        var data = new Scanner(path, TextFile.ToUtf8(bytes));
        if (!data.Take("ply"))
            throw MeshFile.NotA(path, bytes, "a PLY mesh");
        double[] points = [];
        List<double[]> faces = [];
        foreach (var (name, count, properties) in Header(data))
        {
            if (name == "VERTEX" && !(properties.Exists(p => p.Axis == 0) && properties.Exists(p => p.Axis == 1)))
            {
                throw new InputException(
                    $"{path}: its vertices lack the properties x and y. Export it with positions.");
            }
            if (count > 0 && (name == "TRISTRIPS" || (name == "FACE" && !properties.Exists(p => p.IsCorners))))
            {
                throw new InputException(
                    $"{path}: its faces are not lists named vertex_indices. Export it with plain faces.");
            }
            int rows = properties.Count == 0 ? 0 : data.Fit(count, properties.Count);
            if (name == "VERTEX")
                points = new double[3L * rows];
            for (int row = 0; row < rows; row++)
            {
                foreach (var property in properties)
                {
                    if (property.CountType is { } countType)
                    {
                        double[] list = data.Values(property.Type, data.Value(countType));
                        if (property.IsCorners && name == "FACE")
                            faces.Add(list);
                        continue;
                    }
                    double value = data.Value(property.Type);
                    if (property.Axis >= 0 && name == "VERTEX")
                        points[3 * row + property.Axis] = value;
                }
                data.ExpectLineEnd();
            }
        }
        data.ExpectEnd();
        var mesh = new MeshBuilder(path, points);
        faces.ForEach(face => mesh.AddFace(face));
        return mesh.Build();
    }

    private static List<(string Name, int Count, List<Property> Properties)> Header(Scanner data)
    {
        List<(string Name, int Count, List<Property> Properties)> elements = [];
        string format = "";
        for (; !data.Take("end_header"); data.Line())
        {
            if (data.Take("format"))
            {
                format = data.Keyword();
            }
            else if (data.Take("element"))
            {
                elements.Add((data.Keyword(), data.Count(), []));
            }
            else if (elements.Count > 0 && data.Take("property"))
            {
                var countType = data.Take("list") ? Type(data) : null;
                elements[^1].Properties.Add(new(countType, Type(data), data.Keyword()));
            }
            else if (!data.Take("obj_info"))
            {
                data.Expect("comment");
            }
        }
        if (format is not ("ASCII" or "BINARY_LITTLE_ENDIAN" or "BINARY_BIG_ENDIAN"))
            throw data.Fault("the header names no known format");
        data.Line();
        data.Binary = format != "ASCII";
        data.BigEndian = format == "BINARY_BIG_ENDIAN";
        return elements;
    }

    private static ElementType Type(Scanner data) => data.Keyword() switch
    {
        "CHAR" or "INT8" => ElementType.Int8,
        "UCHAR" or "UINT8" => ElementType.UInt8,
        "SHORT" or "INT16" => ElementType.Int16,
        "USHORT" or "UINT16" => ElementType.UInt16,
        "INT" or "INT32" => ElementType.Int32,
        "UINT" or "UINT32" => ElementType.UInt32,
        "INT64" => ElementType.Int64,
        "UINT64" => ElementType.UInt64,
        "FLOAT" or "FLOAT32" => ElementType.Float32,
        "DOUBLE" or "FLOAT64" => ElementType.Float64,
        _ => throw data.Fault("the property's type is unknown"),
    };

    /// <summary>CountType is null unless the property is a list.</summary>
    private sealed record Property(ElementType? CountType, ElementType Type, string Name)
    {
        public int Axis { get; } = CountType is null ? Array.IndexOf(["X", "Y", "Z"], Name) : -1;

        public bool IsCorners { get; } = CountType is not null && Name is "VERTEX_INDICES" or "VERTEX_INDEX";
    }
}

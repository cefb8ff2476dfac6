using System.Globalization;

namespace Eso.Formats;

/// <summary>What the numbers of a variable mean where they describe the file itself.</summary>
internal static class StoredNumbers
{
    private static readonly ElementType[] Types =
    [
        ElementType.Int8, ElementType.UInt8, ElementType.Int16, ElementType.UInt16, ElementType.Int32,
        ElementType.UInt32, ElementType.Int64, ElementType.UInt64, ElementType.Float16, ElementType.Float32,
    ];

    public static ElementType TypeOf(ArrayVariable variable) =>
        Array.Find(Types, type => type.Name == variable.DType) ?? ElementType.Float64;

    public static int Count(double value, string what) => value is >= 0 and < int.MaxValue && double.IsInteger(value)
        ? (int)value
        : throw new InvalidDataException($"{what} is {value}, which cannot be a count");

    /// <summary>A time was 0.1, and not the float32 that is nearest to it.</summary>
    public static double[] Times(ArrayVariable variable)
    {
        static double Meant(double time) =>
            double.Parse(((float)time).ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        double[] times = variable.Read().Values;
        return TypeOf(variable) == ElementType.Float32 ? Array.ConvertAll(times, Meant) : times;
    }

    /// <summary>The nodes of a grid take no room in a file, so they are held to 2^22, or one for each byte.</summary>
    public static int ImpliedNodes(string path, IEnumerable<int> size, long fileBytes)
    {
        int most = Meshes.StructuredGrid.MostNodes(fileBytes);
        return Shapes.Count(size) <= most
            ? (int)Shapes.Count(size)
            : throw new InputException(
                $"{path} describes a grid of {Shapes.Text(size)} nodes, and the limit for a file of its size is "
                + $"{most}. Save a coarser grid.");
    }
}

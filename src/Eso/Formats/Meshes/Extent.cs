using System.Xml.Linq;

namespace Eso.Formats.Meshes;

/// <summary>A box of a grid's indices, from Low to High inclusive along each of three axes.</summary>
internal sealed record Extent(int[] Low, int[] High)
{
    /// <summary>Far above any grid, and low enough that no difference overflows.</summary>
    private const int Farthest = 1 << 29;

    public int[] Size => [.. Low.Zip(High, (low, high) => Math.Max(0, high - low + 1))];

    public long Count => Shapes.Count(Size);

    /// <summary>Its cells, each at its lowest node. An axis with one node has one layer of cells.</summary>
    public Extent Cells => new(Low, [.. Low.Zip(High, (low, high) => high > low ? high - 1 : high)]);

    /// <summary>From the lowest and highest index along x, then y, then z.</summary>
    public static Extent Of(double[] bounds) => bounds.All(n => double.IsInteger(n) && Math.Abs(n) <= Farthest)
        ? new([(int)bounds[0], (int)bounds[2], (int)bounds[4]], [(int)bounds[1], (int)bounds[3], (int)bounds[5]])
        : throw new InvalidDataException("an extent is not six indices");

    public static Extent? Of(XElement element, string attribute) =>
        VtkXml.Numbers(element, attribute, 6) is { } bounds ? Of(bounds) : null;

    public Extent Around(Extent other) => new([.. Low.Zip(other.Low, Math.Min)], [.. High.Zip(other.High, Math.Max)]);

    public Extent Within(Extent other) => new([.. Low.Zip(other.Low, Math.Max)], [.. High.Zip(other.High, Math.Min)]);

    public bool Matches(Extent other) => Low.SequenceEqual(other.Low) && High.SequenceEqual(other.High);

    /// <summary>The place of an index when x varies fastest, or -1 if it lies outside.</summary>
    public int Row(int i, int j, int k) =>
        i < Low[0] || i > High[0] || j < Low[1] || j > High[1] || k < Low[2] || k > High[2]
            ? -1
            : i - Low[0] + (High[0] - Low[0] + 1) * (j - Low[1] + (High[1] - Low[1] + 1) * (k - Low[2]));

    public IEnumerable<(int I, int J, int K)> Indices()
    {
        for (int k = Low[2]; k <= High[2]; k++)
        {
            for (int j = Low[1]; j <= High[1]; j++)
            {
                for (int i = Low[0]; i <= High[0]; i++)
                    yield return (i, j, k);
            }
        }
    }
}

namespace Eso.Formats.OpenFoam;

/// <summary>The faces of a mesh. Face i has the corners from Starts[i] up to Starts[i + 1].</summary>
internal readonly record struct FoamFaces(int[] Starts, int[] Corners)
{
    private const int MostCorners = 1000;

    public int Count => Starts.Length - 1;

    public ReadOnlySpan<int> this[int face] => Corners.AsSpan(Starts[face], Starts[face + 1] - Starts[face]);

    public static FoamFaces Checked(int[] starts, int[] corners)
    {
        if (starts is not [0, ..] || starts[^1] != corners.Length)
            throw new InvalidDataException("the offsets of its faces do not fit their corners");
        for (int face = 1; face < starts.Length; face++)
            CheckSize(starts[face] - starts[face - 1]);
        return new(starts, corners);
    }

    public static void CheckSize(int corners)
    {
        if (corners is < 3 or > MostCorners)
            throw WrongSize(corners);
    }

    private static InvalidDataException WrongSize(int corners) =>
        new($"a face has {corners} corners, not 3 to {MostCorners}");
}

using System.Runtime.CompilerServices;

namespace Eso.Formats.OpenFoam;

/// <summary>The faces of each cell. A face's normal points out of its owner, and into its neighbour.</summary>
internal sealed class FoamSides
{
    private readonly int[] starts, sides;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public FoamSides(int[] owner, int[] neighbour, int count)
    {
        // Filling a cell's faces from the last moves its end down to its start.
        starts = new int[count + 1];
        foreach (int cell in owner)
            starts[cell]++;
        foreach (int cell in neighbour)
            starts[cell]++;
        for (int cell = 0; cell < count; cell++)
            starts[cell + 1] += starts[cell];
        sides = new int[starts[count]];
        for (int face = owner.Length - 1; face >= 0; face--)
        {
            if (face < neighbour.Length)
                sides[--starts[neighbour[face]]] = ~face;
            sides[--starts[owner[face]]] = face;
        }
    }

    /// <summary>In the file's order. A face that the cell does not own stands as ~face.</summary>
    public ReadOnlySpan<int> this[int cell] => sides.AsSpan(starts[cell], starts[cell + 1] - starts[cell]);
}

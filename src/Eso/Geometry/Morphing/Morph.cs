using Eso.Geometry.Algebra;

namespace Eso.Geometry.Morphing;

/// <summary>Which points of a mesh have values. With both, the nodes come first.</summary>
[Flags]
internal enum Carriers
{
    Nodes = 1,
    Cells = 2,
}

/// <summary>The maps that carry fields between a mesh and the reference.</summary>
/// <param name="ToReference">Gives each reference point the mesh's value at the corresponding point.</param>
/// <param name="FromReference">The way back.</param>
internal sealed record Morph(Interpolation ToReference, Interpolation FromReference)
{
    private const int Corrections = 2;

    /// <summary>Whether the mesh has the reference's own cells, so that nothing is interpolated.</summary>
    public bool IsExact => ToReference == FromReference;

    /// <summary>
    /// Values on the reference that give these when carried back. Each interpolation smooths, so what a round trip
    /// loses is carried over too (Van Cittert's iteration).
    /// </summary>
    public double[] Sharpened(double[] values, int channels)
    {
        double[] there = ToReference.Apply(values, channels);
        for (int i = 0; i < Corrections && !IsExact; i++)
        {
            double[] lost = [.. values];
            Dense.AddScaled(lost, -1, FromReference.Apply(there, channels));
            Dense.AddScaled(there, 1, ToReference.Apply(lost, channels));
        }
        return there;
    }
}

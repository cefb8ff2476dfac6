namespace Eso.Geometry.Morphing;

/// <summary>The maps that carry fields between a mesh and the reference.</summary>
/// <param name="ToReference">Gives each reference node the mesh's value at the corresponding point.</param>
/// <param name="FromReference">The way back.</param>
internal sealed record Morph(Interpolation ToReference, Interpolation FromReference);

using CSparse.Double;
using Eso.Formats;
using Eso.Geometry;

namespace Eso.Problems;

/// <summary>
/// Steady conduction, by linear elements, in a tapered three-lobed hub with a bore:
/// ΔT = 0, T is a random field on the base, and the other faces lose heat to surroundings at 0, ∂T/∂n = −T.
/// </summary>
internal static class HeatGenerator
{
    private const int BaseNodes = 330, Layers = 7;
    private const double Height = 0.7, Taper = 0.25, Bore = 0.35, LobeDepth = 0.25;
    private const double FieldLength = 0.4, FieldMean = 1;

    public static NamedArray[] Generate(Batch batch)
    {
        static Point3 Outer(double angle) => (1 + LobeDepth * Math.Cos(3 * angle)) * PlaneMesher.OnCircle(angle);
        static Point3 Inner(double angle) => Bore * PlaneMesher.OnCircle(angle);
        var face = PlaneMesher.Fill([Outer, Inner], BaseNodes, new Rng(0));
        var solid = Extrude(face);
        var onFace = batch.Variable("surface_temperature", face.Nodes);
        var inSolid = batch.Variable("temperature", solid.Nodes);
        batch.Run(() =>
        {
            var system = Conduction(solid, held: [.. Enumerable.Range(0, face.Nodes)]);
            var load = new double[solid.Nodes];
            return (sample, rng) =>
            {
                var given = new RandomWaves(rng, FieldLength).At(face.Points, FieldMean);
                given.CopyTo(batch.Part(onFace, sample));
                system.Solve(load, given).CopyTo(batch.Part(inSolid, sample));
            };
        });
        return
        [
            onFace,
            inSolid,
            MeshVariables.Nodes("surface_nodes", face),
            MeshVariables.Cells("surface_cells", face),
            MeshVariables.Nodes("nodes", solid),
            MeshVariables.Cells("cells", solid),
        ];
    }

    /// <summary>∫ ∇T·∇φ + ∮ T φ = 0. Faces of held nodes alone add only to equations that are dropped.</summary>
    public static DirichletSystem Conduction(Mesh solid, int[] held)
    {
        var skin = Simplices.AsMesh(solid.Name, solid.Points, 3, Border.Sides(solid));
        var conduction = FiniteElements.Assemble(solid).Stiffness;
        var cooling = FiniteElements.Assemble(skin).Mass;
        return new DirichletSystem((SparseMatrix)conduction.Add(cooling), held);
    }

    // Layers of wedges, which Simplices splits into tetrahedra. The face's nodes come first, in their own order.
    private static Mesh Extrude(Mesh face)
    {
        List<double> points = [];
        List<int> wedges = [];
        for (var layer = 0; layer <= Layers; layer++)
        {
            var share = (double)layer / Layers;
            var scale = 1 - Taper * share;
            foreach (var point in face.Points.Chunk(3))
                points.AddRange(scale * point[0], scale * point[1], Height * share);
        }
        for (var layer = 0; layer < Layers; layer++)
            foreach (var triangle in face.Cells[0].Nodes.Chunk(3))
            {
                wedges.AddRange(triangle.Select(node => node + layer * face.Nodes));
                wedges.AddRange(triangle.Select(node => node + (layer + 1) * face.Nodes));
            }
        return new Mesh(face.Name, [.. points], [new CellBlock(CellKind.Wedge, 6, [.. wedges])]);
    }
}

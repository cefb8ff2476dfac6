using Eso.Geometry.Algebra;

namespace Eso.Geometry;

/// <summary>
/// A basis that means the same on every mesh of a family of shapes. Cosines F of the coordinates are smoothed along
/// the mesh, Ψ = Φ h(Λ) Φᵀ M F, and made orthonormal symmetrically, Ψ (Ψᵀ M Ψ + ε)^(−1/2).
/// Φ h(Λ) Φᵀ is a function of the Laplacian, so no sign or rotation of Φ reaches the result; and h falls to 0 at the
/// last eigenvalue, so a mode enters or leaves without a jump.
/// </summary>
internal static class AlignedBasis
{
    /// <summary>ε. A mix of cosines that is weaker than this fades out, instead of being blown up to noise.</summary>
    private const double Regularisation = 1e-3;

    /// <summary>A box that is thinner than this along an axis has no extent there.</summary>
    private const double Thin = 1e-10;

    /// <summary>
    /// The basis [N, modes] and its spectral neighbours. Uses one thread. Renumbering the mesh permutes both exactly.
    /// </summary>
    /// <param name="dimensions">How many of x, y and z the cosines vary along; the same for the whole family.</param>
    public static (float[] Basis, Neighbours Neighbours) Of(Mesh mesh, int modes, int neighbourCount, int dimensions)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(dimensions, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(dimensions, 3);
        var (canonical, rank) = InCanonicalOrder(mesh);
        var tidy = new TidyMesh(canonical);
        Eigenbasis.CheckModes(tidy, modes);
        var aligned = Align(tidy, modes, dimensions).Gather(tidy.Rows);
        float[] sorted = Array.ConvertAll(aligned.Values, x => (float)x);
        var near = SpectralNeighbours.Find(sorted, modes, neighbourCount);

        // Back to the user's node order.
        int[] order = Inverse(rank);
        var index = new int[near.Index.Length];
        var basis = new float[sorted.Length];
        for (int node = 0; node < mesh.Nodes; node++)
        {
            Array.Copy(sorted, rank[node] * modes, basis, node * modes, modes);
            for (int i = 0; i < near.Most; i++)
                index[node * near.Most + i] = order[near.Of(rank[node])[i]];
        }
        return (basis, new Neighbours(near.Start, index));
    }

    private static Dense Align(TidyMesh tidy, int modes, int dimensions)
    {
        var (stiffness, mass) = tidy.Assemble();
        int nodes = tidy.Mesh.Nodes;
        // More eigenpairs than modes, since the taper weakens the last of them.
        int count = Math.Min(nodes, 3 * modes / 2 + 8);
        int[][] parts = TidyMesh.Parts(stiffness);
        var (values, phi) = Eigenbasis.Solve(tidy.Mesh, stiffness, mass, parts, count, new Workers(1));

        // [count, modes]: the coefficients h(Λ) Φᵀ M F of Ψ in the eigenfunctions.
        var weighted = new Dense(nodes, modes);
        Pencil.Multiply(mass, Cosines(tidy.Mesh, modes, dimensions), weighted);
        var coefficients = Product.OfTransposed(phi, weighted);
        double measure = mass.Values.Sum();
        for (int k = 0; k < count; k++)
        {
            bool isKeptWhole = count == nodes || values[k] == 0;
            double taper = isKeptWhole ? 1 : Taper(values[k] / values[^1]);
            Dense.Scale(coefficients.Row(k), taper / measure);
        }

        // With G = Vᵀ diag(g) V, (G + ε)^(−1/2) = Rᵀ R for R = diag(g + ε)^(−1/4) V.
        var (strengths, root) = SymmetricEigen.Of(Product.OfTransposed(coefficients, coefficients));
        for (int k = 0; k < modes; k++)
            Dense.Scale(root.Row(k), Math.Pow((strengths[k] + Regularisation) / (1 + Regularisation), -0.25));
        return Product.Of(phi, Product.Of(coefficients, Product.OfTransposed(root, root)));
    }

    /// <summary>1 up to half of the last eigenvalue, then half a cosine wave down to 0.</summary>
    private static double Taper(double share) => share <= 0.5 ? 1 : (1 + double.CosPi(2 * share - 1)) / 2;

    /// <summary>
    /// [N, modes]: the grid basis over the mesh's box. Its order ignores the box's proportions, which vary in a family.
    /// </summary>
    private static Dense Cosines(Mesh mesh, int modes, int dimensions)
    {
        int reach = (int)(2 * Math.Pow(modes, 1.0 / dimensions)) + 1;
        IEnumerable<int> Along(int axis) => Enumerable.Range(0, axis < dimensions ? reach : 1);
        var candidates =
            from z in Along(2)
            from y in Along(1)
            from x in Along(0)
            orderby (long)x * x + y * y + z * z
            select (x, y, z);
        var frequencies = candidates.Take(modes).ToArray();

        var (low, size) = Point3.Box(mesh.Points);
        var cosines = new Dense(mesh.Nodes, modes);
        var waves = new Dense(3, reach);
        for (int node = 0; node < mesh.Nodes; node++)
        {
            for (int axis = 0; axis < 3; axis++)
            {
                double offset = mesh.Points[3 * node + axis] - low[axis];
                double position = size[axis] > Thin ? offset / size[axis] : 0.5;
                for (int p = 0; p < reach; p++)
                    waves[axis, p] = p == 0 ? 1 : Math.Sqrt(2) * double.CosPi(p * position);
            }
            for (int k = 0; k < modes; k++)
            {
                var (x, y, z) = frequencies[k];
                cosines[node, k] = waves[0, x] * waves[1, y] * waves[2, z];
            }
        }
        return cosines;
    }

    /// <summary>
    /// The mesh with its nodes sorted by coordinates and its simplices by nodes, and each node's new number.
    /// </summary>
    private static (Mesh Mesh, int[] Rank) InCanonicalOrder(Mesh mesh)
    {
        Simplices.Check(mesh);
        int[] order = NodesByPosition(mesh);
        int[] rank = Inverse(order);
        double[] points = Point3.Gather(mesh.Points, order);
        CellBlock Renumbered(CellBlock block) =>
            block with { Nodes = Array.ConvertAll(block.Nodes, node => rank[node]) };
        var simplices = Simplices.Of(new Mesh(mesh.Name, points, [.. mesh.Cells.Select(Renumbered)]));

        int[][] cells = [.. Enumerable.Range(0, simplices.Count).Select(simplex => simplices[simplex].ToArray())];
        Array.ForEach(cells, Array.Sort);
        Array.Sort(cells, (a, b) => a.AsSpan().SequenceCompareTo(b));
        return (Simplices.AsMesh(mesh.Name, points, simplices.Corners, [.. cells.SelectMany(cell => cell)]), rank);
    }

    /// <summary>The nodes sorted by x, y and z. Coincident nodes are told apart by where their cells lie.</summary>
    private static int[] NodesByPosition(Mesh mesh)
    {
        var surroundings = new double[mesh.Nodes];
        foreach (var block in mesh.Cells)
        {
            foreach (int[] cell in block.Nodes.Chunk(block.NodesPerCell))
            {
                // Summed in ascending order, so that the rounding does not depend on the numbering.
                double key = cell.Select(node => Point3.At(mesh.Points, node).Oblique).Order().Sum();
                foreach (int node in cell)
                    surroundings[node] = double.MaxMagnitude(surroundings[node], key);
            }
        }
        (double, double, double, double) SortKey(int node)
        {
            var (x, y, z) = Point3.At(mesh.Points, node);
            return (x, y, z, surroundings[node]);
        }
        return [.. Enumerable.Range(0, mesh.Nodes).OrderBy(SortKey)];
    }

    private static int[] Inverse(int[] permutation)
    {
        var inverse = new int[permutation.Length];
        for (int i = 0; i < permutation.Length; i++)
            inverse[permutation[i]] = i;
        return inverse;
    }
}

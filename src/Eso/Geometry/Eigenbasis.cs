using CSparse.Double;
using Eso.Geometry.Algebra;

namespace Eso.Geometry;

/// <summary>
/// The lowest solutions of S φ = λ M φ on a mesh: its Laplace–Beltrami eigenfunctions, with a free (Neumann) border.
/// </summary>
/// <param name="Values">[K], ascending, in the mesh's unit to the power −2.</param>
/// <param name="Vectors">
/// [N, K] in the user's node order, each of mean square 1 over the domain. The first is the constant 1.
/// </param>
/// <param name="Notes">What had to be made of an untidy mesh.</param>
internal sealed record Eigenbasis(double[] Values, double[] Vectors, IReadOnlyList<string> Notes)
{
    public static int MostModes(Mesh mesh) => new TidyMesh(mesh).Mesh.Nodes;

    /// <param name="threads">0 for all cores. The result does not depend on it.</param>
    public static Eigenbasis Of(Mesh mesh, int modes, int threads = 0)
    {
        var tidy = new TidyMesh(mesh);
        CheckModes(tidy, modes);
        var (stiffness, mass) = tidy.Assemble();
        int[][] parts = TidyMesh.Parts(stiffness);
        var (values, vectors) = Solve(tidy.Mesh, stiffness, mass, parts, modes, new Workers(threads));

        List<string> notes = [.. MeshFaults.Repairs(tidy, parts)];
        if (tidy.Corners == 0)
        {
            notes.Insert(0, "There are no cells, so the basis is that of a graph of each point's "
                + $"{GraphLaplacian.Nearest} nearest.");
        }
        double[] inUserUnit = Array.ConvertAll(values, value => value / tidy.Unit / tidy.Unit);
        return new Eigenbasis(inUserUnit, vectors.Gather(tidy.Rows).Values, notes);
    }

    public static void CheckModes(TidyMesh tidy, int modes)
    {
        string name = tidy.Mesh.Name;
        int most = tidy.Mesh.Nodes;
        if (most == 0)
        {
            throw new InputException(
                $"{name}: every cell is flat. Check that the cells belong to these nodes, and their kind.");
        }
        if (modes < 1)
            throw new InputException($"{name}: a basis needs at least 1 mode, not {modes}. Raise --modes.");
        if (modes > most)
        {
            throw new InputException(
                $"{name} has {most} distinct nodes in use, so at most {most} modes, not {modes}. Lower --modes.");
        }
        if ((long)modes * tidy.Rows.Length > Array.MaxLength / 2)
        {
            throw new InputException(
                $"{name}: {modes} modes on {tidy.Rows.Length} nodes are too many for one array. Lower --modes.");
        }
    }

    /// <summary>
    /// The eigenpairs of a tidy mesh. Each part is solved by itself,
    /// so equal parts cannot hide each other's eigenvalues.
    /// </summary>
    public static Eigenpairs Solve(
        Mesh mesh, SparseMatrix stiffness, SparseMatrix mass, int[][] parts, int modes, Workers workers)
    {
        var found = new List<Mode>();
        var place = new int[mesh.Nodes];
        foreach (int[] part in parts)
        {
            var pencil = Pencil.Of(stiffness, mass, mesh.Points, part, place);
            // Every other part supplies a zero mode, so this one need not.
            int wanted = Math.Clamp(modes - parts.Length + 1, 1, part.Length);
            var pairs = Eigensolver.Lowest(pencil, wanted, workers) ?? throw new InputException(
                $"{mesh.Name}: the eigenfunctions cannot be computed accurately, as happens when cells are "
                + "nearly flat or differ in size by many orders of magnitude. Improve the mesh, or lower --modes.");
            for (int column = 0; column < pairs.Values.Length; column++)
                found.Add(new Mode(pairs.Values[column], pencil.Nodes, pairs.Vectors, column));
        }

        Mode[] sorted = [.. found.OrderBy(mode => mode.Value)];
        double[] values = Array.ConvertAll(sorted, mode => mode.Value);
        // From φᵀ M φ = 1 to a mean square of 1.
        double scale = Math.Sqrt(mass.Values.Sum());
        // Transposed, so that each mode is contiguous while it is put together.
        var rows = new Dense(modes, mesh.Nodes);
        for (int first = 0, end; first < modes; first = end)
        {
            end = Eigensolver.EndOfCluster(values, first);
            var rotation = CanonicalRotation(sorted[first..end], first, Math.Min(end, modes) - first, mesh.Nodes);
            for (int k = 0; k < rotation.Rows; k++)
            {
                for (int member = 0; member < rotation.Columns; member++)
                    sorted[first + member].AddTo(rows.Row(first + k), scale * rotation[k, member]);
            }
        }
        return new Eigenpairs(values[..modes], rows.Transposed());
    }

    /// <summary>
    /// [count, members]: fixed pseudo-random probes, projected on an eigenspace and made orthonormal in turn.
    /// Whatever basis of the eigenspace the solver gave, the result is the same functions.
    /// For a simple eigenvalue this fixes the sign.
    /// </summary>
    private static Dense CanonicalRotation(Mode[] members, int firstMode, int count, int nodes)
    {
        var rotation = new Dense(count, members.Length);
        var probe = new double[nodes];
        for (int k = 0; k < count; k++)
        {
            var random = new Rng(0, firstMode + k);
            for (int node = 0; node < nodes; node++)
                probe[node] = random.NextDouble() - 0.5;
            var row = rotation.Row(k);
            // A part's zero mode is 1/√measure, so these weights make the very first mode constant over all parts.
            bool isConstant = firstMode + k == 0;
            for (int member = 0; member < members.Length; member++)
                row[member] = isConstant ? 1 / members[member].Vectors[0, 0] : members[member].Dot(probe);

            // Gram–Schmidt, twice: the second pass removes the rounding errors of the first.
            for (int pass = 0; pass < 2; pass++)
            {
                for (int earlier = 0; earlier < k; earlier++)
                    Dense.AddScaled(row, -Dense.Dot(row, rotation.Row(earlier)), rotation.Row(earlier));
            }
            Dense.Scale(row, 1 / Math.Sqrt(Dense.Dot(row, row)));
        }
        return rotation;
    }

    /// <summary>
    /// An eigenfunction that is a column of <paramref name="Vectors"/> on the nodes of one part, and zero elsewhere.
    /// </summary>
    private sealed record Mode(double Value, int[] Nodes, Dense Vectors, int Column)
    {
        public double Dot(double[] field)
        {
            double sum = 0;
            for (int i = 0; i < Nodes.Length; i++)
                sum += field[Nodes[i]] * Vectors[i, Column];
            return sum;
        }

        public void AddTo(Span<double> field, double weight)
        {
            for (int i = 0; i < Nodes.Length; i++)
                field[Nodes[i]] += weight * Vectors[i, Column];
        }
    }
}

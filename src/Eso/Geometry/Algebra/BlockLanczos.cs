namespace Eso.Geometry.Algebra;

/// <summary>
/// An M-orthonormal basis V of the block Krylov space of T = (S + σM)⁻¹ M, in which Vᵀ M T V is block tridiagonal.
/// T's largest eigenvalues θ = 1 / (λ + σ) belong to the lowest λ, and converge first.
/// </summary>
internal sealed class BlockLanczos
{
    private const int RowsPerTask = 512;
    private const int MostPasses = 6;

    /// <summary>The relative shift of the diagonal that keeps a Gram matrix positive definite.</summary>
    private const double GramShift = 1e-14;

    /// <summary>A block that had to be stretched by less than this lost little length to the earlier ones.</summary>
    private const double HarmlessStretch = 2;

    private readonly Pencil pencil;
    private readonly SparseFactor factor;
    private readonly Workers workers;
    private readonly int width;

    // The blocks of V, each [N, width].
    private readonly List<Dense> blocks = [];

    // The blocks of Vᵀ M T V on and below its diagonal, each [width, width].
    private readonly List<Dense> diagonal = [], below = [];

    // M and T times the block at hand, and room for a copy.
    private readonly Dense weighted, image, scratch;

    public BlockLanczos(Pencil pencil, int width, Workers workers)
    {
        this.pencil = pencil;
        this.width = width;
        this.workers = workers;
        factor = SparseFactor.Of(pencil, workers);
        weighted = NewBlock();
        image = NewBlock();
        scratch = NewBlock();

        // The first block is T times random vectors.
        var start = NewBlock();
        var random = new Rng(0, width);
        for (int i = 0; i < start.Values.Length; i++)
            start.Values[i] = random.NextDouble() - 0.5;
        Weigh(start);
        weighted.CopyTo(start);
        factor.Solve(start);
        Append(start);
    }

    /// <summary>The dimension of the space on which T is known.</summary>
    public int Size => diagonal.Count * width;

    public void Step()
    {
        weighted.CopyTo(image);
        factor.Solve(image);
        diagonal.Add(Product.OfTransposed(weighted, image));
        var next = NewBlock();
        image.CopyTo(next);
        Product.Add(next, -1, blocks[^1], diagonal[^1]);
        if (below.Count > 0)
            Product.Add(next, -1, blocks[^2], below[^1].Transposed());
        Append(next);
        below.Add(Product.OfTransposed(weighted, image));
    }

    /// <summary>The Ritz values θ, descending, and for each the residual |T x − θ x| / θ of its vector.</summary>
    public (double[] Values, double[] Residuals) Estimate()
    {
        // A residual depends only on the last block of its vector's coefficients.
        var (values, tails) = SymmetricEigen.Of(Projection(), Size - width);
        var residuals = Product.Of(tails, below[^1].Transposed());
        double Length(int k) => Math.Sqrt(Dense.Dot(residuals.Row(k), residuals.Row(k)));
        return (values, [.. values.Select((value, k) => Length(k) / Math.Abs(value))]);
    }

    /// <summary>[N, count]: the Ritz vectors of the largest θ.</summary>
    public Dense Vectors(int count)
    {
        var coefficients = SymmetricEigen.Of(Projection()).Vectors.RowRange(0, count).Transposed();
        var vectors = new Dense(pencil.Size, count);
        workers.ForRanges(pencil.Size, RowsPerTask, (row, rows) =>
        {
            for (int block = 0; block < diagonal.Count; block++)
            {
                var ofBlock = coefficients.RowRange(block * width, width);
                Product.Add(vectors.RowRange(row, rows), 1, blocks[block].RowRange(row, rows), ofBlock);
            }
        });
        return vectors;
    }

    private Dense NewBlock() => new(pencil.Size, width);

    /// <summary>Vᵀ M T V, without the blocks below the diagonal.</summary>
    private Dense Projection()
    {
        var projection = new Dense(Size, Size);
        for (int block = 0, at = 0; at < Size; block++, at += width)
        {
            diagonal[block].CopyTo(projection.Window(at, width, at, width));
            if (block > 0)
                below[block - 1].Transposed().CopyTo(projection.Window(at - width, width, at, width));
        }
        return projection;
    }

    /// <summary>weighted ← M · block</summary>
    private void Weigh(Dense block) => workers.ForRanges(pencil.Size, 4 * RowsPerTask, (row, rows) =>
        Pencil.Multiply(pencil.Mass, block, weighted.RowRange(row, rows), row));

    // A pass that loses little length leaves the block orthogonal to rounding. Where the Krylov space has run out,
    // the further passes turn rounding errors into new directions.
    private void Append(Dense block)
    {
        Normalise(block);
        for (int pass = 0; pass < MostPasses; pass++)
        {
            var overlaps = new Dense[blocks.Count];
            workers.ForRanges(blocks.Count, 1, (earlier, _) =>
                overlaps[earlier] = Product.OfTransposed(blocks[earlier], weighted));
            workers.ForRanges(pencil.Size, RowsPerTask, (row, rows) =>
            {
                for (int earlier = 0; earlier < blocks.Count; earlier++)
                    Product.Add(block.RowRange(row, rows), -1, blocks[earlier].RowRange(row, rows), overlaps[earlier]);
            });
            if (Normalise(block) < HarmlessStretch)
                break;
        }
        blocks.Add(block);
    }

    /// <summary>
    /// Cholesky QR in the M inner product, shifted so that dependent columns survive. Returns the largest stretch.
    /// </summary>
    private double Normalise(Dense block)
    {
        Weigh(block);
        var gram = Product.OfTransposed(block, weighted);
        for (int i = 0; i < width; i++)
            gram[i, i] *= 1 + GramShift;
        var stretch = gram.InverseFactor().W.Transposed();
        workers.ForRanges(pencil.Size, 4 * RowsPerTask, (row, rows) =>
        {
            foreach (var matrix in (ReadOnlySpan<Dense>)[block, weighted])
            {
                matrix.Values.AsSpan(row * width, rows * width).CopyTo(scratch.Values.AsSpan(row * width));
                matrix.Values.AsSpan(row * width, rows * width).Clear();
                Product.Add(matrix.RowRange(row, rows), 1, scratch.RowRange(row, rows), stretch);
            }
        });
        return stretch.Values.Max(Math.Abs);
    }
}

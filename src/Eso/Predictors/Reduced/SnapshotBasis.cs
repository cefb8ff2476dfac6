using System.Numerics.Tensors;
using Eso.Geometry.Algebra;

namespace Eso.Predictors.Reduced;

/// <summary>
/// Orthonormal rows that span some snapshots: their principal components, the largest first, and then what those
/// leave of their mean.
/// </summary>
/// <param name="Modes">[modes, values].</param>
internal sealed record SnapshotBasis(Dense Modes)
{
    /// <summary>Bounds on the cost: the order of the eigenproblem, and the values held at once and stored.</summary>
    private const int MostSnapshots = 500, MostHeld = 60_000_000, MostStored = 12_000_000, FewestModes = 24;

    /// <summary>A mode whose variance is below this share of the first's is rounding.</summary>
    private const double Rounding = 1e-15;

    public int Count => Modes.Rows;

    /// <param name="snapshot">Gives each of them, as a new array.</param>
    public static SnapshotBasis Of(int count, Func<int, double[]> snapshot, int mostModes, Workers workers)
    {
        int length = snapshot(0).Length;
        int most = length <= MostSnapshots ? count : Math.Clamp(MostHeld / length, FewestModes, MostSnapshots);
        var centred = new Dense(Math.Min(count, most), length);
        var mean = new double[length];
        foreach (var (i, chosen) in Spacing.Evenly(centred.Rows, count).Index())
        {
            snapshot(chosen).CopyTo(centred.Row(i));
            Dense.AddScaled(mean, 1.0 / centred.Rows, centred.Row(i));
        }
        for (int i = 0; i < centred.Rows; i++)
            TensorPrimitives.Subtract(centred.Row(i), mean, centred.Row(i));

        int modes = Math.Min(mostModes, Math.Max(FewestModes, MostStored / length));
        var (components, sound) = Components(centred, modes, workers);
        var rows = new Dense(components.Rows + 1, length);
        components.CopyTo(rows);
        mean.CopyTo(rows.Row(components.Rows));
        return new SnapshotBasis(Orthonormal(rows, sound));
    }

    public double[] Project(ReadOnlySpan<double> values)
    {
        var coefficients = new double[Count];
        for (int mode = 0; mode < Count; mode++)
            coefficients[mode] = Dense.Dot(Modes.Row(mode), values);
        return coefficients;
    }

    /// <summary>Many snapshots' coefficients [count, modes], and the squared length of each one's rest.</summary>
    public (Dense Coefficients, double[] Outside) Project(int count, Func<int, double[]> snapshot, Workers workers)
    {
        var (coefficients, outside) = (new Dense(count, Count), new double[count]);
        var columns = Modes.Transposed();
        workers.ForRanges(count, Math.Clamp(MostStored / Modes.Columns, 1, 32), (first, rows) =>
        {
            var values = new Dense(rows, Modes.Columns);
            for (int i = 0; i < rows; i++)
                snapshot(first + i).CopyTo(values.Row(i));
            Product.Add(coefficients.RowRange(first, rows), 1, values, columns);
            Product.Add(values, -1, coefficients.RowRange(first, rows), Modes);
            for (int i = 0; i < rows; i++)
                outside[first + i] = Dense.Dot(values.Row(i), values.Row(i));
        });
        return (coefficients, outside);
    }

    public double[] Expand(ReadOnlySpan<double> coefficients)
    {
        var values = new double[Modes.Columns];
        for (int mode = 0; mode < Count; mode++)
            Dense.AddScaled(values, coefficients[mode], Modes.Row(mode));
        return values;
    }

    // From the smaller of YᵀY and Y Yᵀ. They are not yet of length 1, and only the large ones are orthogonal.
    private static (Dense Rows, int Sound) Components(Dense centred, int most, Workers workers)
    {
        bool isShort = centred.Columns <= centred.Rows;
        var columns = isShort ? centred : centred.Transposed();
        var gram = new Dense(columns.Columns, columns.Columns);
        workers.ForRanges(gram.Rows, 32, (first, rows) => Product.AddTransposed(
            gram.Window(first, rows, first, gram.Rows - first), 1,
            columns.Window(0, columns.Rows, first, rows), columns.Window(0, columns.Rows, first, gram.Rows - first)));
        var (values, vectors) = SymmetricEigen.Of(gram);
        var leading = vectors.RowRange(0, Math.Min(most, values.Count(value => value > Rounding * values[0])));
        if (isShort)
            return (leading, leading.Rows);
        var components = new Dense(leading.Rows, centred.Columns);
        workers.ForRanges(leading.Rows, 32, (first, rows) =>
            Product.Add(components.RowRange(first, rows), 1, leading.RowRange(first, rows), centred));
        return (components, Math.Min(leading.Rows, values.Count(value => value > 1e-4 * values[0])));
    }

    // Gram–Schmidt, twice. A row that the others span is dropped, and values that are all zero keep one row of zeros.
    private static Dense Orthonormal(Dense rows, int sound)
    {
        int kept = 0;
        for (int i = 0; i < rows.Rows; i++)
        {
            var row = rows.Row(i);
            double before = Math.Sqrt(Dense.Dot(row, row));
            for (int earlier = 0; i >= sound && earlier < 2 * kept; earlier++)
                Dense.AddScaled(row, -Dense.Dot(row, rows.Row(earlier % kept)), rows.Row(earlier % kept));
            double after = Math.Sqrt(Dense.Dot(row, row));
            if (!(after > 1e-13 * before))
                continue;
            Dense.Scale(row, 1 / after);
            row.CopyTo(rows.Row(kept++));
        }
        return rows.RowRange(0, Math.Max(1, kept)).Copy();
    }
}

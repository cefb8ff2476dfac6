using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Eso.Geometry.Algebra;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Geometry.Morphing;

/// <summary>
/// A polyharmonic spline through fixed control points, factored once: an affine map plus Σ cᵢ φ(|x - xᵢ|), with
/// φ = r² log r in a plane and r³ in space. Taking out what a few anchors interpolate affinely leaves a positive
/// definite system (Beatson, Light and Billings, 2000).
/// </summary>
internal sealed class Spline
{
    private const double Ridge = 1e-13;

    private readonly Point3[] controls;
    private readonly bool isPlane;
    private readonly AffineFrame frame;
    private readonly double scale;
    private readonly Dense coordinates, affine, factor;
    private readonly int[] signs;

    [MethodImpl(AggressiveOptimization)]
    public Spline(Point3[] controls, bool isPlane)
    {
        (this.controls, this.isPlane, frame) = (controls, isPlane, new AffineFrame(controls));
        int n = controls.Length;
        scale = n > 1 ? 1 / Bounds.Of(controls).Size.Length : 1;
        coordinates = new Dense(3, Padded);
        affine = new Dense(n, frame.Anchors.Length);
        for (int i = 0; i < n; i++)
        {
            (coordinates[0, i], coordinates[1, i], coordinates[2, i]) = scale * (controls[i] - controls[0]);
            frame.Weigh(controls[i], affine.Row(i));
        }
        var kernel = new Dense(n, Padded);
        var scratch = new double[Padded];
        for (int i = 0; i < n; i++)
            Kernel(controls[i], kernel.Row(i), scratch);
        var system = LessAffine(LessAffine(kernel.Window(0, n, 0, n)).Transposed());
        for (int i = 0; i < n; i++)
            system[i, i] += frame.Anchors.Contains(i) ? 1 : Ridge;
        (factor, signs) = system.InverseFactor();
    }

    private int Padded => (controls.Length / Vector<double>.Count + 1) * Vector<double>.Count;

    /// <summary>The spline that has these values at the control points, evaluated at some points.</summary>
    [MethodImpl(AggressiveOptimization)]
    public Point3[] Through(Point3[] values, Point3[] at)
    {
        var c = Coefficients(values);
        double[] row = new double[Padded], scratch = new double[Padded], weights = new double[4];
        Point3 Radial(Point3 p)
        {
            Kernel(p, row, scratch);
            var used = row.AsSpan(0, controls.Length);
            return new(Dense.Dot(used, c.Row(0)), Dense.Dot(used, c.Row(1)), Dense.Dot(used, c.Row(2)));
        }
        var rests = Array.ConvertAll(frame.Anchors, anchor => values[anchor] - Radial(controls[anchor]));
        var result = new Point3[at.Length];
        for (int i = 0; i < at.Length; i++)
        {
            result[i] = Radial(at[i]);
            frame.Weigh(at[i], weights);
            for (int j = 0; j < rests.Length; j++)
                result[i] += weights[j] * rests[j];
        }
        return result;
    }

    // [3, controls]
    private Dense Coefficients(Point3[] values)
    {
        var f = new Dense(values.Length, 3);
        for (int i = 0; i < values.Length; i++)
            (f[i, 0], f[i, 1], f[i, 2]) = values[i];
        var half = Product.Of(factor, LessAffine(f));
        for (int i = 0; i < values.Length; i++)
            Dense.Scale(half.Row(i), signs[i]);
        var c = Product.OfTransposed(factor, half);
        var moments = Product.OfTransposed(affine, c);
        foreach (var (j, anchor) in frame.Anchors.Index())
            Dense.AddScaled(c.Row(anchor), -1, moments.Row(j));
        return c.Transposed();
    }

    // In place.
    private Dense LessAffine(Dense rows)
    {
        Product.Add(rows, -1, affine, rows.Gather(frame.Anchors));
        return rows;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Kernel(Point3 p, Span<double> row, Span<double> scratch)
    {
        p = scale * (p - controls[0]);
        Span<double> xs = coordinates.Row(0), ys = coordinates.Row(1), zs = coordinates.Row(2);
        Vector<double> px = new(p.X), py = new(p.Y), pz = new(p.Z), tiny = new(1e-100);
        for (int i = 0; i < row.Length; i += Vector<double>.Count)
        {
            Vector<double> x = Vector.Create<double>(xs[i..]) - px, y = Vector.Create<double>(ys[i..]) - py;
            var z = Vector.Create<double>(zs[i..]) - pz;
            var squared = x * x + y * y + z * z + tiny;
            (isPlane ? squared : squared * Vector.SquareRoot(squared)).CopyTo(row[i..]);
        }
        if (!isPlane)
            return;
        TensorPrimitives.Log(row, scratch);
        TensorPrimitives.Multiply(row, scratch, row);
    }
}

using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Geometry.Algebra;

/// <summary>
/// S + σM = Uᵀ D U with D = diag(±1), by the multifrontal method: each piece of the dissection is eliminated in a dense front,
/// and hands what remains to its parent. Nearly all the work, in solving too, is matrix products.
/// </summary>
internal sealed class SparseFactor
{
    private const int PanelRows = 48, RowsPerTask = 96;

    private readonly Pencil pencil;
    private readonly double shift;
    private readonly Workers workers;
    private readonly List<Panel>? panels;
    private readonly int[] place;
    private readonly List<double[]> spares = [];
    private int negativePivots, widestFront;

    private SparseFactor(Pencil pencil, double shift, Workers workers, List<Panel>? panels)
    {
        (this.pencil, this.shift, this.workers, this.panels) = (pencil, shift, workers, panels);
        place = new int[pencil.Size];
        Eliminate(pencil.Tree);
        spares.Clear();
    }

    /// <summary>The Cholesky factor at the pencil's own shift.</summary>
    public static SparseFactor Of(Pencil pencil, Workers workers) => new(pencil, pencil.Shift, workers, []);

    /// <summary>By Sylvester's law of inertia, S − λM has as many negative pivots as there are eigenvalues below λ.</summary>
    public static int EigenvaluesBelow(double value, Pencil pencil, Workers workers) =>
        new SparseFactor(pencil, -value, workers, null).negativePivots;

    /// <summary>X ← (S + σM)⁻¹ X</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Solve(Dense x)
    {
        Dense ownRows = new(PanelRows, x.Columns), laterRows = new(widestFront, x.Columns);
        foreach (var (start, inverse, coupling, nodes) in panels!)
        {
            Dense own = x.RowRange(start, inverse.Rows), solved = ownRows.RowRange(0, own.Rows);
            var later = laterRows.RowRange(0, nodes.Length);
            solved.Clear();
            Product.Add(solved, 1, inverse, own);
            solved.CopyTo(own);
            laterRows.Values.AsSpan(0, nodes.Length * x.Columns).Clear();
            Product.Add(later, 1, coupling, solved);
            var rows = nodes.Span;
            for (int i = 0; i < rows.Length; i++)
                Dense.AddScaled(x.Row(rows[i]), -1, later.Row(i));
        }
        for (int panel = panels.Count - 1; panel >= 0; panel--)
        {
            var (start, inverse, coupling, nodes) = panels[panel];
            Dense own = x.RowRange(start, inverse.Rows), rest = ownRows.RowRange(0, own.Rows), later = laterRows.RowRange(0, nodes.Length);
            var rows = nodes.Span;
            for (int i = 0; i < rows.Length; i++)
                x.Row(rows[i]).CopyTo(later.Row(i));
            own.CopyTo(rest);
            Product.AddTransposed(rest, -1, coupling, later);
            own.Clear();
            Product.AddTransposed(own, 1, inverse, rest);
        }
    }

    /// <summary>The later nodes that the piece touches, ascending, and the upper triangle of what it adds to their entries.</summary>
    [MethodImpl(AggressiveOptimization)]
    private (int[] Nodes, Dense Update) Eliminate(Dissection piece)
    {
        var halves = Array.ConvertAll(piece.Halves, Eliminate);
        int[] nodes = FrontNodes(piece, halves), start = pencil.Mass.ColumnPointers, rows = pencil.Mass.RowIndices;
        int own = piece.End - piece.Start;
        for (int i = 0; i < nodes.Length; i++)
            place[nodes[i]] = i;

        widestFront = Math.Max(widestFront, nodes.Length);
        var front = Borrow(nodes.Length, nodes.Length);
        for (int node = piece.Start; node < piece.End; node++)
        {
            for (int entry = start[node]; entry < start[node + 1]; entry++)
            {
                if (rows[entry] >= node)
                    front[place[node], place[rows[entry]]] = pencil.Stiffness.Values[entry] + shift * pencil.Mass.Values[entry];
            }
        }
        foreach (var (touched, update) in halves)
        {
            for (int i = 0; i < touched.Length; i++)
            {
                Span<double> target = front.Row(place[touched[i]]), source = update.Row(i);
                for (int j = i; j < touched.Length; j++)
                    target[place[touched[j]]] += source[j];
            }
            spares.Add(update.Values);
        }
        for (int first = 0; first < own; first += PanelRows)
            EliminatePanel(front, nodes, first, Math.Min(PanelRows, own - first));
        return (nodes[own..], front.Window(own, nodes.Length - own, own, nodes.Length - own));
    }

    [MethodImpl(AggressiveOptimization)]
    private int[] FrontNodes(Dissection piece, (int[] Nodes, Dense Update)[] halves)
    {
        HashSet<int> later = [];
        foreach (var half in halves)
            later.UnionWith(half.Nodes);
        foreach (int node in pencil.Mass.RowIndices.AsSpan(pencil.Mass.ColumnPointers[piece.Start]..pencil.Mass.ColumnPointers[piece.End]))
        {
            if (node >= piece.Start)
                later.Add(node);
        }
        int[] nodes = [.. later];
        Array.Sort(nodes);
        return nodes;
    }

    // The smallest spare array that fits. Left to the collector, dead fronts would outweigh the factor.
    private Dense Borrow(int rows, int columns)
    {
        int length = checked(rows * columns);
        double[]? best = null;
        foreach (double[] spare in spares)
        {
            if (spare.Length >= length && (best is null || spare.Length < best.Length))
                best = spare;
        }
        if (best is null)
            return new Dense(new double[length + length / 4], 0, rows, columns, columns);
        spares.Remove(best);
        Array.Clear(best, 0, length);
        return new Dense(best, 0, rows, columns, columns);
    }

    // For the front [A B; Bᵀ C] and W A Wᵀ = D: R = W B, and C −= Rᵀ D R.
    private void EliminatePanel(Dense front, int[] nodes, int first, int count)
    {
        int next = first + count, rest = front.Rows - next;
        var (inverse, signs) = front.Window(first, count, first, count).InverseFactor();
        Dense signed = Borrow(count, rest), coupling = panels is null ? Borrow(rest, count) : new Dense(rest, count);
        Product.Add(signed, 1, inverse, front.Window(first, count, next, rest));
        signed.TransposeTo(coupling);
        for (int row = 0; row < count; row++)
        {
            if (signs[row] > 0)
                continue;
            negativePivots++;
            Dense.Scale(signed.Row(row), -1);
        }
        workers.ForRanges(rest, rest > 4 * RowsPerTask ? RowsPerTask : 4 * RowsPerTask, (row, rows) => Product.Add(
            front.Window(next + row, rows, next + row, rest - row), -1,
            coupling.RowRange(row, rows), signed.Window(0, count, row, rest - row)));
        spares.Add(signed.Values);
        if (panels is null)
            spares.Add(coupling.Values);
        else
            panels.Add(new Panel(nodes[first], inverse, coupling, nodes.AsMemory(next)));
    }

    /// <summary>Some consecutive rows of U: W, and Rᵀ with a row for each of the later nodes.</summary>
    private sealed record Panel(int Start, Dense Inverse, Dense Coupling, ReadOnlyMemory<int> Nodes);
}

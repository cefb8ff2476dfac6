using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Eso.Geometry.Algebra;

/// <summary>
/// S + σM = Uᵀ D U with D = diag(±1), by the multifrontal method: each piece of the dissection is eliminated in a dense
/// front, and hands what remains to its parent. Nearly all the work, in solving too, is matrix products.
/// </summary>
internal sealed class SparseFactor
{
    private const int PanelRows = 48;
    private const int RowsPerTask = 96;

    private readonly Pencil pencil;
    private readonly double shift;
    private readonly Workers workers;

    // The factor; null if only the pivots are counted.
    private readonly List<Panel>? panels;

    // Each node's row in the front at hand.
    private readonly int[] place;
    private readonly List<double[]> spares = [];
    private int negativePivots;
    private int widestFront;

    private SparseFactor(Pencil pencil, double shift, Workers workers, List<Panel>? panels)
    {
        this.pencil = pencil;
        this.shift = shift;
        this.workers = workers;
        this.panels = panels;
        place = new int[pencil.Size];
        Eliminate(pencil.Tree);
        spares.Clear();
    }

    /// <summary>The Cholesky factor at the pencil's own shift.</summary>
    public static SparseFactor Of(Pencil pencil, Workers workers) => new(pencil, pencil.Shift, workers, []);

    /// <summary>
    /// By Sylvester's law of inertia, S − λM has as many negative pivots as there are eigenvalues below λ.
    /// </summary>
    public static int EigenvaluesBelow(double value, Pencil pencil, Workers workers) =>
        new SparseFactor(pencil, -value, workers, null).negativePivots;

    /// <summary>X ← (S + σM)⁻¹ X</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Solve(Dense x)
    {
        var ownRows = new Dense(PanelRows, x.Columns);
        var laterRows = new Dense(widestFront, x.Columns);

        // X ← U⁻ᵀ X, from the first panel to the last.
        foreach (var (start, inverse, coupling, nodes) in panels!)
        {
            var own = x.RowRange(start, inverse.Rows);
            var solved = ownRows.RowRange(0, own.Rows);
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

        // X ← U⁻¹ X, from the last panel to the first.
        for (int panel = panels.Count - 1; panel >= 0; panel--)
        {
            var (start, inverse, coupling, nodes) = panels[panel];
            var own = x.RowRange(start, inverse.Rows);
            var rest = ownRows.RowRange(0, own.Rows);
            var later = laterRows.RowRange(0, nodes.Length);
            var rows = nodes.Span;
            for (int i = 0; i < rows.Length; i++)
                x.Row(rows[i]).CopyTo(later.Row(i));
            own.CopyTo(rest);
            Product.AddTransposed(rest, -1, coupling, later);
            own.Clear();
            Product.AddTransposed(own, 1, inverse, rest);
        }
    }

    /// <summary>
    /// The later nodes that the piece touches, ascending, and the upper triangle of what it adds to their entries.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private (int[] Nodes, Dense Update) Eliminate(Dissection piece)
    {
        var halves = Array.ConvertAll(piece.Halves, Eliminate);
        int[] nodes = FrontNodes(piece, halves);
        for (int i = 0; i < nodes.Length; i++)
            place[nodes[i]] = i;

        widestFront = Math.Max(widestFront, nodes.Length);
        // The front is the piece's own rows of S + σM, plus what the halves left over.
        var front = Borrow(nodes.Length, nodes.Length);
        var (stiffness, mass) = (pencil.Stiffness, pencil.Mass);
        for (int node = piece.Start; node < piece.End; node++)
        {
            for (int entry = mass.ColumnPointers[node]; entry < mass.ColumnPointers[node + 1]; entry++)
            {
                int other = mass.RowIndices[entry];
                if (other >= node)
                    front[place[node], place[other]] = stiffness.Values[entry] + shift * mass.Values[entry];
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

        int own = piece.End - piece.Start;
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
        int[] start = pencil.Mass.ColumnPointers;
        foreach (int node in pencil.Mass.RowIndices.AsSpan(start[piece.Start]..start[piece.End]))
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
        int next = first + count;
        int rest = front.Rows - next;
        var (inverse, signs) = front.Window(first, count, first, count).InverseFactor();
        // D R and Rᵀ. The second is part of the factor, so it is borrowed only if that is not kept.
        var signed = Borrow(count, rest);
        var coupling = panels is null ? Borrow(rest, count) : new Dense(rest, count);
        Product.Add(signed, 1, inverse, front.Window(first, count, next, rest));
        signed.TransposeTo(coupling);
        for (int row = 0; row < count; row++)
        {
            if (signs[row] > 0)
                continue;
            negativePivots++;
            Dense.Scale(signed.Row(row), -1);
        }
        // A small front is one task.
        int taskRows = rest > 4 * RowsPerTask ? RowsPerTask : 4 * RowsPerTask;
        workers.ForRanges(rest, taskRows, (row, rows) =>
        {
            var fromDiagonal = front.Window(next + row, rows, next + row, rest - row);
            Product.Add(fromDiagonal, -1, coupling.RowRange(row, rows), signed.Window(0, count, row, rest - row));
        });
        spares.Add(signed.Values);
        if (panels is null)
            spares.Add(coupling.Values);
        else
            panels.Add(new Panel(nodes[first], inverse, coupling, nodes.AsMemory(next)));
    }

    /// <summary>Some consecutive rows of U: W, and Rᵀ with a row for each of the later nodes.</summary>
    private sealed record Panel(int Start, Dense Inverse, Dense Coupling, ReadOnlyMemory<int> Nodes);
}

using System.Runtime.InteropServices;
using Eso.Geometry;

namespace Eso.Compute.Cpu.Steps;

/// <summary>
/// A grid cut into Winograd's windows: 4×4 outputs that need 6×6 inputs, or 4 and 6 on a grid of one row. In 3-D each
/// window has inputs on three layers. Nodes are listed, -1 outside the grid, so borders and dilation cost the kernels
/// nothing.
/// </summary>
internal sealed class WinogradWindows
{
    private const int InputSide = 6, OutputSide = 4;

    private readonly List<int> inputs = [], outputs = [];

    public WinogradWindows(Grid grid, int dilation)
    {
        Square = grid.Lengths.Length > 1;
        Depth = grid.Layers > 1 ? 3 : 1;
        Nodes = grid.Nodes;
        for (int z = 0; z < grid.Layers; z++)
        {
            foreach (int y in Origins(grid.Rows, dilation))
            {
                foreach (int x in Origins(grid.Columns, dilation))
                    Add(grid, dilation, z, y, x);
            }
        }
    }

    public bool Square { get; }

    /// <summary>The filter's taps along z.</summary>
    public int Depth { get; }

    /// <summary>The filter's taps that meet a node of one layer.</summary>
    public int TapsInPlane => Square ? 9 : 3;

    public int Nodes { get; }

    /// <summary>The points of a transformed window, each of which has a matrix product of its own.</summary>
    public int Points => Square ? InputSide * InputSide : InputSide;

    /// <summary>The point (1, 1), which adds to every output with weight 1, and so can carry the bias.</summary>
    public int BiasPoint => Square ? InputSide + 1 : 1;

    public int OutputCount => Square ? OutputSide * OutputSide : OutputSide;

    public int Count => outputs.Count / OutputCount;

    public ReadOnlySpan<int> Inputs(int window, int tap) =>
        CollectionsMarshal.AsSpan(inputs).Slice((window * Depth + tap) * Points, Points);

    public ReadOnlySpan<int> Outputs(int window) =>
        CollectionsMarshal.AsSpan(outputs).Slice(window * OutputCount, OutputCount);

    // A dilated convolution is a plain one on each of the interleaved coarser grids.
    private static IEnumerable<int> Origins(int length, int dilation) =>
        Enumerable.Range(0, length).Where(i => i / dilation % OutputSide == 0);

    private void Add(Grid grid, int dilation, int z, int y, int x)
    {
        for (int tap = 0; tap < Depth; tap++)
        {
            for (int point = 0; point < Points; point++)
            {
                // The inputs begin one node before the outputs.
                int row = Square ? point / InputSide - 1 : 0;
                int column = point % InputSide - 1;
                inputs.Add(grid.NodeAt(z + (tap - Depth / 2) * dilation, y + row * dilation, x + column * dilation));
            }
        }
        for (int output = 0; output < OutputCount; output++)
        {
            int row = y + output / OutputSide * dilation;
            int column = x + output % OutputSide * dilation;
            outputs.Add(row < grid.Rows && column < grid.Columns ? grid.NodeAt(z, row, column) : -1);
        }
    }
}

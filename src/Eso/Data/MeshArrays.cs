using Eso.Formats;
using Eso.Geometry;
using Eso.Geometry.Algebra;

namespace Eso.Data;

/// <summary>A mesh from arrays of points and cells. What they leave open is decided by evidence, or refused.</summary>
internal static class MeshArrays
{
    private static readonly int[] CellSizes = [3, 4, 6, 8, 10];

    /// <param name="nodes">[N, 2 or 3], or its transpose.</param>
    /// <param name="cells">[E, k], or its transpose, counted from 0 or 1; null for bare points.</param>
    public static Mesh Read(Source nodes, Source? cells)
    {
        double[] points = ReadPoints(nodes);
        return new Mesh(nodes.Text, points, cells is null ? [] : [ReadCells(cells, points)]);
    }

    /// <summary>From an array of equal length for each coordinate.</summary>
    public static Mesh Of(string name, IReadOnlyList<double[]> coordinates, Source? cells)
    {
        if (coordinates.Count is not (2 or 3) || coordinates.Any(axis => axis.Length != coordinates[0].Length))
        {
            throw new InputException(
                $"{name}: a mesh needs 2 or 3 coordinates, each with a value for every node. "
                + "Check the variables and slices.");
        }
        double Coordinate(int node, int axis) => axis < coordinates.Count ? coordinates[axis][node] : 0;
        double[] points = [.. Enumerable.Range(0, 3 * coordinates[0].Length).Select(i => Coordinate(i / 3, i % 3))];
        return new Mesh(name, points, cells is null ? [] : [ReadCells(cells, points)]);
    }

    private static double[] ReadPoints(Source source)
    {
        var readings = Readings(source, "coordinates [nodes, 2 or 3]", width => width is 2 or 3);
        if (readings.Length > 1)
            throw TwoReadings(source, readings, "node", "coordinates");
        var (count, width, values) = readings[0];
        var points = new double[3 * count];
        for (int node = 0; node < count; node++)
            Array.Copy(values, node * width, points, 3 * node, width);
        return points;
    }

    private static CellBlock ReadCells(Source source, double[] points)
    {
        var readings = Readings(source, "cells [cells, 3, 4, 6, 8 or 10]",
            width => CellSizes.Contains(width) || CellSizes.Contains(width - 1));
        List<CellBlock> fitting = [];
        InputException? firstFault = null;
        foreach (var table in readings)
        {
            try
            {
                fitting.Add(Interpret(source, table, points));
            }
            catch (InputException fault)
            {
                firstFault ??= fault;
            }
        }
        if (fitting.Count <= 1)
            return fitting.Count == 1 ? fitting[0] : throw firstFault!;
        // The wrong reading of a small array tends to put a node twice in one cell.
        return fitting.FindAll(HasNoRepeatedNode) is [var only]
            ? only
            : throw TwoReadings(source, readings, "cell", "nodes");
    }

    private static bool HasNoRepeatedNode(CellBlock block) =>
        block.Nodes.Chunk(block.NodesPerCell).All(cell => cell.Distinct().Count() == cell.Length);

    /// <summary>The array as it is and transposed, as far as the axes and the rows' width allow.</summary>
    private static Table[] Readings(Source source, string expected, Func<int, bool> fits)
    {
        var (shape, values) = source.Read();
        if (source.Axes is not (null or [Axis.Node, Axis.Channel] or [Axis.Channel, Axis.Node]))
        {
            throw new InputException(
                $"{source}: these axes do not suit {expected}. Write @node,channel or @channel,node.");
        }
        List<Table> readings = [];
        if (shape is [> 0 and int rows, > 0 and int columns])
        {
            if (fits(columns) && source.Axes is not [Axis.Channel, _])
                readings.Add(new Table(rows, columns, values));
            if (fits(rows) && source.Axes is not [Axis.Node, _])
            {
                var transposed = new Dense(values, 0, rows, columns, columns).Transposed();
                readings.Add(new Table(columns, rows, transposed.Values));
            }
        }
        return readings.Count > 0 ? [.. readings] : throw new InputException(
            $"{source} has the shape {Shapes.Text(shape)}, but should hold {expected} or the transpose. "
            + "Name another array or slice it.");
    }

    private static InputException TwoReadings(Source source, Table[] readings, string row, string columns) => new(
        $"{source} could be {readings[0].Count} {row}s of {readings[0].Width} {columns}, a {row} in each row, "
        + $"or {readings[1].Count} of {readings[1].Width}, a {row} in each column. "
        + "Add @node,channel for the first or @channel,node for the second.");

    private static CellBlock Interpret(Source source, Table table, double[] points)
    {
        var (count, width, values) = table;
        int bad = Array.FindIndex(values, x => !double.IsInteger(x) || x < 0 || x > int.MaxValue);
        if (bad >= 0)
        {
            throw new InputException(
                $"{source}: cell {bad / width} holds {values[bad]}, which is no node number. Name the cells' array.");
        }
        int[] numbers = Array.ConvertAll(values, x => (int)x);
        bool startsWithCounts = Enumerable.Range(0, count).All(cell => numbers[cell * width] == width - 1);
        if (startsWithCounts && CellSizes.Contains(width - 1))
        {
            numbers = WithoutCounts(source, numbers, width);
            width--;
        }
        if (!CellSizes.Contains(width))
        {
            throw new InputException(
                $"{source} has cells of {width} nodes, not 3, 4, 6, 8 or 10. Slice off columns that are not nodes.");
        }
        numbers = CountedFromZero(source, numbers, points.Length / 3);
        return new CellBlock(CellShapes.KindOf(source.Text, points, numbers, width), width, numbers);
    }

    // VTK puts the count before each cell. But a few tetrahedra may all start at node 3, which then is nowhere else.
    private static int[] WithoutCounts(Source source, int[] numbers, int width)
    {
        int[] rest = [.. numbers.Where((_, i) => i % width > 0)];
        return width != 4 || rest.Contains(3) ? rest : throw new InputException(
            $"{source}: every row starts with 3, which may be a count of corners or a node of tetrahedra. "
            + "Slice off a count, as with [:,1:], or start a tetrahedron at another of its nodes.");
    }

    private static int[] CountedFromZero(Source source, int[] numbers, int nodes)
    {
        int lowest = numbers.Min(), highest = numbers.Max();
        if (highest > nodes || (lowest == 0 && highest == nodes))
        {
            throw new InputException(
                $"{source} numbers nodes from {lowest} to {highest}, but there are {nodes}. Check --nodes.");
        }
        if (lowest > 0 && highest < nodes)
        {
            throw new InputException(
                $"{source} uses neither node 0 nor node {nodes}, so it could count from 0 or from 1. Drop the unused "
                + $"last nodes: if it counts from 1, keep the first {highest}; else use a mesh file.");
        }
        return lowest > 0 ? Array.ConvertAll(numbers, number => number - 1) : numbers;
    }

    private sealed record Table(int Count, int Width, double[] Values);
}

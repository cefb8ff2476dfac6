using Eso.Formats;
using Eso.Formats.Meshes;
using Eso.Geometry;
using Eso.Geometry.Algebra;

namespace Eso.Data;

/// <summary>A mesh from arrays of coordinates and cells. What the arrays leave open is decided by evidence, or refused.</summary>
internal static class MeshArrays
{
    private static readonly int[] CellSizes = [3, 4, 6, 8, 10];

    /// <summary>The mesh that the options --mesh, or --nodes and --cells, name.</summary>
    public static Mesh ReadAny(string? meshPath, string? nodes, string? cells) => (meshPath, nodes, cells) switch
    {
        (not null, null, null) => MeshFile.Read(meshPath),
        (not null, _, _) => throw new InputException($"{meshPath} is a whole mesh. Give either it, or --nodes and --cells."),
        (_, not null, _) => Read(Source.Parse(nodes), cells is null ? null : Source.Parse(cells)),
        (_, _, not null) => throw new InputException($"{cells} gives cells, but no coordinates. Add --nodes."),
        _ => throw new InputException("No mesh is given. Name a mesh file, or arrays with --nodes and --cells."),
    };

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
                $"{name}: a mesh needs 2 or 3 coordinates, each with a value for every node. Check the variables and slices.");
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
        List<(Table Table, CellBlock Block)> fitting = [];
        InputException? firstFault = null;
        foreach (var table in readings)
        {
            try
            {
                fitting.Add((table, Interpret(source, table, points)));
            }
            catch (InputException fault)
            {
                firstFault ??= fault;
            }
        }
        // The wrong reading of a small array tends to put a node twice in one cell.
        if (fitting.Count > 1 && fitting.FindAll(fit => fit.Block.Nodes.Chunk(fit.Block.NodesPerCell).All(IsDistinct)) is [var only])
            return only.Block;
        return fitting.Count == 1 ? fitting[0].Block
            : throw (fitting.Count == 0 ? firstFault! : TwoReadings(source, readings, "cell", "nodes"));
    }

    private static bool IsDistinct(int[] cell) => cell.Distinct().Count() == cell.Length;

    /// <summary>The array as it is and transposed, as far as the axes and the rows' width allow.</summary>
    private static Table[] Readings(Source source, string expected, Func<int, bool> fits)
    {
        var (shape, values) = source.Read();
        if (source.Axes is not (null or [Axis.Node, Axis.Channel] or [Axis.Channel, Axis.Node]))
            throw new InputException($"{source}: these axes do not suit {expected}. Write @node,channel or @channel,node.");
        List<Table> readings = [];
        if (shape is [> 0 and int rows, > 0 and int columns])
        {
            if (fits(columns) && source.Axes is not [Axis.Channel, _])
                readings.Add(new Table(rows, columns, values));
            if (fits(rows) && source.Axes is not [Axis.Node, _])
                readings.Add(new Table(columns, rows, new Dense(values, 0, rows, columns, columns).Transposed().Values));
        }
        return readings.Count > 0 ? [.. readings] : throw new InputException(
            $"{source} has the shape {Shapes.Text(shape)}, but should hold {expected} or the transpose. Name another array or slice it.");
    }

    private static InputException TwoReadings(Source source, Table[] readings, string row, string columns) => new(
        $"{source} could be {readings[0].Count} {row}s of {readings[0].Width} {columns}, a {row} in each row, or {readings[1].Count} of "
        + $"{readings[1].Width}, a {row} in each column. Add @node,channel for the first or @channel,node for the second.");

    private static CellBlock Interpret(Source source, Table table, double[] points)
    {
        var (count, width, values) = table;
        if (Array.FindIndex(values, x => !double.IsInteger(x) || x < 0 || x > int.MaxValue) is >= 0 and int bad)
            throw new InputException($"{source}: cell {bad / width} holds {values[bad]}, which is no node number. Name the cells' array.");
        int[] numbers = Array.ConvertAll(values, x => (int)x);
        int nodes = points.Length / 3;

        if (CellSizes.Contains(width - 1) && Enumerable.Range(0, count).All(cell => numbers[cell * width] == width - 1))
        {
            // VTK puts the count before each cell. But a few tetrahedra may well all start at node 3, which then is nowhere else.
            int[] rest = [.. numbers.Where((_, i) => i % width > 0)];
            if (width == 4 && !rest.Contains(3))
            {
                throw new InputException($"{source}: every row starts with 3, which may be a count of corners or a node of tetrahedra. "
                    + "Slice off a count, as with [:,1:], or start a tetrahedron at another of its nodes.");
            }
            (numbers, width) = (rest, width - 1);
        }
        if (!CellSizes.Contains(width))
            throw new InputException($"{source} has cells of {width} nodes, not 3, 4, 6, 8 or 10. Slice off columns that are not nodes.");

        int lowest = numbers.Min(), highest = numbers.Max();
        if (highest > nodes || (lowest == 0 && highest == nodes))
            throw new InputException($"{source} numbers nodes from {lowest} to {highest}, but there are {nodes}. Check --nodes.");
        if (lowest > 0 && highest < nodes)
        {
            throw new InputException($"{source} uses neither node 0 nor node {nodes}, so it could count from 0 or from 1. "
                + $"Drop the unused last nodes: if it counts from 1, keep the first {highest}; else use a mesh file.");
        }
        if (lowest > 0)
            numbers = Array.ConvertAll(numbers, number => number - 1);
        return new CellBlock(CellShapes.KindOf(source.Text, points, numbers, width), width, numbers);
    }

    private sealed record Table(int Count, int Width, double[] Values);
}

using Eso.Geometry;

namespace Eso.Formats.Decks;

/// <summary>The nodes of a Nastran deck, and the systems of coordinates that they are given in, in any order.</summary>
internal sealed class NastranGrids
{
    private const int MostDepth = 200;

    private readonly List<Grid> grids = [];
    private readonly Dictionary<int, Grid> byNumber = [];
    private readonly Dictionary<int, (NastranCard Card, int First)> definitions = [];
    private readonly Dictionary<int, Frame> frames = [];
    private int defaultSystem;

    public static bool Takes(string name) =>
        name is "GRID" or "GRDSET" or "CORD1R" or "CORD1C" or "CORD1S" or "CORD2R" or "CORD2C" or "CORD2S";

    public void Add(NastranCard card)
    {
        if (card.Name == "GRID")
        {
            int? system = card[1] == "" ? null : card.Integer(1);
            grids.Add(new(card.Line with { Text = "" }, card.Integer(0), system, card.Point(2)));
            byNumber[grids[^1].Number] = grids[^1];
        }
        else if (card.Name == "GRDSET")
        {
            defaultSystem = card.Integer(1, blank: 0);
        }
        else
        {
            // A CORD1 card may define a second system.
            Define(card, 0);
            if (IsOnGrids(card) && card[4] != "")
                Define(card, 4);
        }
    }

    /// <summary>Adds the nodes at their positions in the basic system.</summary>
    public void AddTo(DeckMesh mesh) => grids.ForEach(grid => mesh.AddNode(grid.Line, grid.Number, Position(grid, 0)));

    private static bool IsOnGrids(NastranCard card) => card.Name[4] == '1';

    private void Define(NastranCard card, int first)
    {
        int number = card.Integer(first);
        if (definitions.TryAdd(number, (card, first)))
            return;
        var earlier = definitions[number].Card;
        if (earlier.Name != card.Name || Enumerable.Range(0, 11).Any(field => earlier[field] != card[field]))
            throw card.Line.Fault($"the system of coordinates {number} is defined twice");
    }

    private Point3 Position(Grid grid, int depth) =>
        InBasic(grid.Line, grid.System ?? defaultSystem, grid.Given, depth);

    private Point3 InBasic(DeckLine user, int system, Point3 given, int depth)
    {
        if (system == 0)
            return given;
        if (!frames.TryGetValue(system, out var frame))
            frames[system] = frame = FrameOf(user, system, depth + 1);
        return frame.ToBasic(given);
    }

    // Three points define it: the origin, one on the z axis, and one in the plane of x and z.
    private Frame FrameOf(DeckLine user, int system, int depth)
    {
        if (!definitions.TryGetValue(system, out var definition))
            throw user.Fault($"no CORD1 or CORD2 card defines the system of coordinates {system}");
        var (card, first) = definition;
        if (depth > MostDepth)
            throw card.Line.Fault($"the system of coordinates {system} rests on itself, or on over {MostDepth} others");
        Grid GridAt(int field) => byNumber.GetValueOrDefault(card.Integer(field))
            ?? throw card.Line.Fault($"it uses node {card[field]}, which is not listed");
        Point3 Point(int i) => IsOnGrids(card)
            ? Position(GridAt(first + 1 + i), depth)
            : InBasic(card.Line, card.Integer(1, blank: 0), card.Point(2 + 3 * i), depth);
        if (!IsOnGrids(card) && card[8] + card[9] + card[10] == "")
            throw card.Line.Fault($"the system of coordinates {system} lacks its third point");

        var origin = Point(0);
        var z = Point(1) - origin;
        var y = z.Cross(Point(2) - origin);
        if (!(y.Length > 0))
            throw card.Line.Fault($"the points of the system of coordinates {system} lie on one line");
        (y, z) = (1 / y.Length * y, 1 / z.Length * z);
        return new(card.Name[5], origin, y.Cross(z), y, z);
    }

    private sealed record Grid(DeckLine Line, int Number, int? System, Point3 Given);

    /// <param name="Kind">R for (x, y, z), C for (r, θ, z), or S for (r, θ from the z axis, φ), in degrees.</param>
    private sealed record Frame(char Kind, Point3 Origin, Point3 X, Point3 Y, Point3 Z)
    {
        public Point3 ToBasic(Point3 given)
        {
            var (sin, cos) = double.SinCosPi(given.Y / 180);
            var local = Kind switch
            {
                'C' => new(given.X * cos, given.X * sin, given.Z),
                'S' => given.X * new Point3(sin * double.CosPi(given.Z / 180), sin * double.SinPi(given.Z / 180), cos),
                _ => given,
            };
            return Origin + local.X * X + local.Y * Y + local.Z * Z;
        }
    }
}

using System.Drawing;
using System.Numerics;
using Eso.Geometry;

namespace Eso.Reporting.Pictures;

/// <summary>
/// A field on a mesh, beside its colour bar. A mesh that is plane or one cell thick is shown face on. A solid is shown
/// twice: whole, and cut through the middle.
/// </summary>
internal sealed class MeshPanel : Panel
{
    private const int MaxWidth = 480, MaxHeight = 340, LeastSide = 8, Gap = 10, AxesSide = 76;
    private const double LeastExtent = 1e-6;

    private readonly Vertex[][] _shapes;
    private readonly int _corners;
    private readonly View _view;
    private readonly ColourScale _scale;
    private readonly ColourBar _bar;
    private readonly Point3 _low, _zoom;
    private readonly double _radius;
    private readonly Size _tile, _step;

    /// <summary>Each shape lists dots, lines or triangles, of 1, 2 or 3 corners. The first encloses the rest.</summary>
    private MeshPanel(string title, Vertex[][] shapes, int corners, View view, ColourScale scale) : base(title)
    {
        _shapes = shapes;
        _corners = corners;
        _view = view;
        _scale = scale;
        _bar = new(scale);
        (_low, var extent) = Box(shapes[0].Select(vertex => view.Project(vertex.At)));

        // Two shapes stand side by side or one above the other, whichever shows them larger.
        double Fit(double width, double height) =>
            Math.Min(width / Math.Max(extent.X, LeastExtent), height / Math.Max(extent.Y, LeastExtent));
        var beside = Fit(0.6 * MaxWidth, MaxHeight);
        var stacked = Fit(MaxWidth, 0.6 * MaxHeight);
        var zoom = shapes.Length == 1 ? Fit(MaxWidth, MaxHeight) : Math.Max(beside, stacked);

        // The aspect is true, except that a sliver is widened until its colours show.
        double Zoom(double side) => side > 0 && corners == 3 ? Math.Max(zoom, LeastSide / side) : zoom;
        _zoom = new(Zoom(extent.X), Zoom(extent.Y), zoom);
        _radius = corners switch
        {
            1 => Math.Clamp(0.6 * zoom * DotSpacing(extent, shapes[0].Length), 1.2, 5),
            2 => 2,
            _ => 1,
        };
        int Pixels(double length) => (int)Math.Ceiling(length + 2 * _radius);
        _tile = new(Pixels(_zoom.X * extent.X), Pixels(_zoom.Y * extent.Y));
        _step = beside > stacked ? new(_tile.Width + Gap, 0) : new(0, _tile.Height + Gap);
    }

    public override Size Size =>
        new(AxesColumn + Field.Width + _bar.Width, Math.Max(Field.Height, ColourBar.LeastHeight));

    private Size Field => _tile + (_shapes.Length - 1) * _step;

    private int AxesColumn => _view == View.Along(2) ? 0 : AxesSide;

    public static Panel Of(string title, Mesh mesh, double[] values, ColourScale scale)
    {
        var simplices = Simplices.Of(mesh);
        var used = simplices.Count > 0 ? simplices.Nodes : [.. Enumerable.Range(0, mesh.Nodes)];
        var corners = simplices.Count > 0 ? simplices.Corners : 1;
        if (corners == 2 && LinePanel.IfStraight(title, mesh.Points, used, values, scale) is { } plot)
            return plot;
        if (FlatMesh.Of(mesh.Points, used, corners) is { } flat)
            return FaceOn(title, flat, Centred(mesh.Points, flat.Nodes, values), scale);

        var nodes = Centred(mesh.Points, used, values);
        var thinnest = View.ThinnestAxis(Point3.Box(mesh.Points, used).Size);
        if (corners < 4)
        {
            var shape = Array.ConvertAll(used, node => nodes[node]);
            var faces = corners == 3 ? shape : [];
            var view = View.Oblique(View.BroadsideAxis(thinnest, faces), faces);
            return new MeshPanel(title, [shape], corners, view, scale);
        }

        var solid = new Solid(nodes, used);
        if (solid.Boundary.Length == 0)
        {
            throw new InputException(
                $"{mesh.Name} has no boundary to draw: its cells are repeated or collapsed. Repair the mesh.");
        }
        var depth = View.BroadsideAxis(thinnest, solid.Boundary);
        var front = View.Along(depth).ToViewer;
        Vertex[][] both = [solid.Boundary, solid.CutAway(vertex => vertex.At.Dot(front))];
        return new MeshPanel(title, both, 3, View.Oblique(depth, solid.Boundary), scale);
    }

    public override void Draw(Canvas canvas, Point corner)
    {
        var origin = corner + new Size(AxesColumn, (Size.Height - Field.Height) / 2);
        foreach (var (index, shape) in _shapes.Index())
        {
            var raster = new Raster(_tile);
            for (var i = 0; i < shape.Length; i += _corners)
            {
                if (_corners == 3)
                    raster.Triangle(Place(shape[i]), Place(shape[i + 1]), Place(shape[i + 2]));
                else
                    raster.Line(Place(shape[i]), Place(shape[i + _corners - 1]), _radius);
            }
            raster.Paint(canvas, origin + index * _step, _scale, outlined: _corners == 3);
        }
        if (AxesColumn > 0)
            DrawAxes(canvas, new(corner.X + AxesSide / 2 - 6, corner.Y + Size.Height - AxesSide / 2));
        _bar.Draw(canvas, new(origin.X + Field.Width, corner.Y), Size.Height);
    }

    // The nodes are pressed into the plane, or rounding would show as shading and creases.
    private static MeshPanel FaceOn(string title, FlatMesh flat, Vertex[] nodes, ColourScale scale)
    {
        var normal = flat.View.ToViewer;
        Vertex Pressed(Vertex vertex) => vertex with { At = vertex.At - vertex.At.Dot(normal) * normal };
        var shape = Array.ConvertAll(flat.Nodes, node => Pressed(nodes[node]));
        return new(title, [shape], flat.Corners, flat.View, scale);
    }

    // All nodes, with the used ones centred and of unit size, so that the mesh's units do not matter.
    private static Vertex[] Centred(double[] points, int[] used, double[] values)
    {
        var (low, size) = Point3.Box(points, used);
        var unit = size.Length > 0 ? 1 / size.Length : 1;
        Point3 Position(int node) => unit * (Point3.At(points, node) - low - 0.5 * size);
        return [.. values.Select((value, node) => new Vertex(Position(node), value))];
    }

    // Between dots that are spread evenly over the picture, or along a line if it has no area.
    private static double DotSpacing(Point3 extent, int dots) =>
        Math.Max(Math.Sqrt(extent.X * extent.Y / dots), Math.Max(extent.Length, LeastExtent) / dots);

    private static (Point3 Low, Point3 Size) Box(IEnumerable<Point3> points)
    {
        List<double> coordinates = [];
        foreach (var (x, y, z) in points)
            coordinates.AddRange(x, y, z);
        return Point3.Box([.. coordinates]);
    }

    private Vertex Place(Vertex vertex)
    {
        var (x, y, z) = _view.Project(vertex.At) - _low;
        return vertex with { At = new(_radius + _zoom.X * x, _radius + _zoom.Y * y, _zoom.Z * z) };
    }

    private void DrawAxes(Canvas canvas, Vector2 origin)
    {
        List<Vector2> labels = [];
        foreach (var (axis, name) in View.Axes.Zip(["x", "y", "z"]))
        {
            var seen = _view.Project(axis);
            var arm = 26 * new Vector2((float)seen.X, (float)seen.Y);
            if (arm.Length() < 1)
                continue;
            canvas.Stroke([(origin, origin + arm)], 1.3f, Colour.Muted);

            // Seen from a tilted plane, two axes can point the same way. The second name then goes beside the first.
            var label = origin + arm + 10 * Vector2.Normalize(arm);
            while (labels.Exists(other => Vector2.Distance(label, other) < 10))
                label.X += 1;
            labels.Add(label);
            TextStyle.Label.Write(canvas, name, label.X - TextStyle.Label.Width(name) / 2f, label.Y - 2);
        }
    }
}

using System.Drawing;
using Eso.Geometry;

namespace Eso.Reporting.Pictures;

/// <summary>One titled picture in a <see cref="Figure"/>.</summary>
internal abstract class Panel(string title)
{
    public string Title => title;

    /// <summary>The pixels that the picture takes, with its axes or colour bar and without its title.</summary>
    public abstract Size Size { get; }

    /// <summary>
    /// A field [rows, columns], with [0, 0] at the bottom left. A single row or column is a line plot.
    /// </summary>
    public static Panel Grid(string title, int rows, int columns, double[] values, ColourScale scale)
    {
        if (rows < 1 || columns < 1 || (long)rows * columns != values.Length)
            throw new ArgumentException($"{values.Length} values do not fill a {rows}x{columns} grid.", nameof(values));
        return rows == 1 || columns == 1
            ? LinePanel.AgainstIndex(title, values, scale)
            : new GridPanel(title, rows, columns, values, scale);
    }

    /// <summary>A field [nodes], linear within each simplex. Line cells that lie on one line are a line plot.</summary>
    public static Panel OnMesh(string title, Mesh mesh, double[] nodeValues, ColourScale scale)
    {
        if (nodeValues.Length != mesh.Nodes)
        {
            throw new ArgumentException(
                $"{nodeValues.Length} values do not fit a mesh of {mesh.Nodes} nodes.", nameof(nodeValues));
        }
        return MeshPanel.Of(title, mesh, nodeValues, scale);
    }

    public abstract void Draw(Canvas canvas, Point corner);
}

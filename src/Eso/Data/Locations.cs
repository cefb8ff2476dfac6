namespace Eso.Data;

/// <summary>Works out whether a source's values are one a run, on a mesh's cells, or on its nodes.</summary>
internal static class Locations
{
    /// <summary>Before any domain is known.</summary>
    /// <param name="all">It and the other sources of its samples.</param>
    public static bool IsPerRun(GivenSource given, GivenSource[] all, Schema? trained)
    {
        var (role, source, before) = given;
        if (role != Role.Target)
            return role == Role.Param;
        if (trained is not null)
            return before is null ? !trained.HasSpatialField : before.Location == Location.Run;
        if (source.Axes is { } axes)
            return axes.All(axis => axis is Axis.Sample or Axis.Channel);
        if (source.HasMesh && !source.IsPattern)
            return false;
        // Beside input fields that are such lists too, a list is one sample's field.
        static bool IsList(Source one) => one.PerFile()[0].ReadShape() is [_] or [_, 1];
        bool isLoneSample = !source.IsByRun && !source.IsPattern
            && all.All(other => other.Role != Role.Param && IsList(other.Source));
        return IsList(source) && !isLoneSample;
    }

    /// <summary>A file says so itself. A plain array is on cells if only their count is among its lengths.</summary>
    public static Location OnMesh(GivenSource given, Domain domain)
    {
        if (given.Source.ReadIsOnCells())
            return Location.Cells;
        if (given.Source.HasMesh || domain.UserMesh is not { CellCount: > 0 } mesh)
            return Location.Nodes;
        int[] shape = given.Source.PerFile()[0].ReadShape();
        if (mesh.CellCount == mesh.Nodes)
            return given.Trained?.Location ?? Location.Nodes;
        return shape.Contains(mesh.CellCount) && !shape.Contains(mesh.Nodes) ? Location.Cells : Location.Nodes;
    }

    /// <summary>Refuses a source that is not where the model's was.</summary>
    public static void Check(GivenSource given, Domain domain)
    {
        bool isCarried = given.Location != Location.Cells || domain.Cells is not null;
        if (isCarried && given.Location == (given.Trained?.Location ?? given.Location))
            return;
        var (now, before) = given.Location == Location.Cells ? ("cells", "nodes") : ("nodes", "cells");
        throw new InputException(
            $"{given.Source} lies on the mesh's {now}, but in training it lay on the {before}. Give values there.");
    }

    /// <summary>The domain that carries values at all these locations.</summary>
    public static Domain Carrying(Domain domain, IEnumerable<Location> locations)
    {
        if (domain.Cells is not null || !locations.Contains(Location.Cells))
            return domain;
        if (domain is not { Mesh.CellCount: > 0, Basis: null })
        {
            throw new InputException(
                $"Some values are on cells, and {domain} has none to go with them. "
                + "Give a mesh with cells, and no --basis.");
        }
        var points = new CellPoints(domain.Mesh, withNodes: locations.Contains(Location.Nodes));
        return new Domain(points.Graph()) { Cells = points };
    }
}

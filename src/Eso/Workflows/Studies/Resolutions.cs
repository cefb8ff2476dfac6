using Eso.Data;
using Eso.Fitting;
using Eso.Geometry;

namespace Eso.Workflows.Studies;

/// <summary>The study that trains on every r-th node of a grid, and tests on finer and coarser ones.</summary>
internal static class Resolutions
{
    private const int UsualStride = 4, UsualSide = 16;

    public static Design Design(Experiment fine, StudyChoices choices)
    {
        // Each model runs on the other grids themselves, which patches do not allow.
        var settings = fine.Settings with { Patch = 1 };
        if (fine.Schema is not { Domain.Grid: { } given, TargetDomain: null })
        {
            throw new InputException(
                "The resolution study thins a grid, and these data lie on a mesh. Choose another study.");
        }
        if (settings.Basis is not null || settings.NormalisesByNode())
        {
            throw new InputException(
                "A model with its own --basis, or normalised by node or entry, is tied to one grid. "
                + "Leave that option out.");
        }
        var grid = settings.Wrap(given);
        bool Fits(int stride) => stride == 1 || grid.CanThin(stride);
        int[] fitting = [.. Enumerable.Range(1, grid.Lengths.Max()).Where(Fits)];
        int stride = Choose(grid, fitting[1..], choices.Stride);

        var thinned = fine.Partition.Map(samples => samples.Thinned(stride));
        var domain = thinned.Train[0].Domain;
        Reading[] readings = [.. fine.Schema.Readings.Select(reading => On(reading, domain))];
        thinned = thinned with { Schema = fine.Schema with { Domain = domain, Readings = readings } };
        var design = Designs.Compare(new Experiment(thinned, settings), choices.Models);

        // A coarser grid must still carry the basis.
        int modes = Studies.Design.Filled(design.Experiment, settings).Modes!.Value;
        bool IsTested(int other) => other <= stride || (other <= 2 * stride && grid.Thinned(other).Grid.Nodes >= modes);
        TestSet TestAt(int other) => new(other, other == stride ? thinned.Test : fine.Test.Thinned(other));
        return design with
        {
            Stride = stride,
            Tests = [.. fitting.Where(IsTested).Reverse().Select(TestAt)],
        };
    }

    private static int Choose(Grid grid, int[] fitting, int? given)
    {
        string rule = grid.Periodic
            ? "A stride must divide the nodes along each axis, and leave at least 3."
            : "A stride must divide the spacings (the nodes less one) along each axis, and leave at least 3 nodes.";
        if (fitting.Length == 0)
        {
            string orWrap = grid.Periodic ? "" : ", or add --periodic if the grid is";
            throw new InputException($"No stride fits the {grid} grid. {rule} Slice the sources{orWrap}.");
        }
        if (given is int stride)
        {
            return fitting.Contains(stride) ? stride : throw new InputException(
                $"--stride {stride} does not thin the {grid} grid. {rule} Choose from {string.Join(", ", fitting)}.");
        }
        bool IsUsual(int r) => r <= UsualStride && grid.Thinned(r).Grid.Lengths.Max() >= UsualSide;
        return fitting.LastOrDefault(IsUsual, fitting[0]);
    }

    // The axes that a source has, at their lengths on the thinned grid.
    private static Reading On(Reading reading, Domain domain)
    {
        int Length(Axis axis, int length) => length == 1 ? 1 : axis switch
        {
            Axis.Z => domain.Grid!.Layers,
            Axis.Y => domain.Grid!.Rows,
            Axis.X => domain.Grid!.Columns,
            Axis.Node => domain.Nodes,
            _ => length,
        };
        var layout = reading.Layout;
        return reading with { Layout = layout with { Shape = [.. layout.Axes.Zip(layout.Shape, Length)] } };
    }
}

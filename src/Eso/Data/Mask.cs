namespace Eso.Data;

/// <summary>
/// The entries of a frame [nodes, channels] that have no value in any sample, as in a solid or on land. Predictors see
/// a constant there, losses and errors leave them out, and a written prediction has NaN.
/// </summary>
/// <param name="Length">Of a frame.</param>
/// <param name="Entries">Ascending.</param>
/// <param name="Fill">For each channel, that constant: a mean of its other values.</param>
internal sealed record Mask(int Length, int[] Entries, double[] Fill)
{
    /// <summary>What stands for a missing value in the files: NaN, or a number such as −9999.</summary>
    public double Marker { get; init; } = double.NaN;

    public int Nodes => Entries.DistinctBy(entry => entry / Fill.Length).Count();

    /// <summary>Of all fields' values on a domain; null if no field has one.</summary>
    public static Mask? Joined(IEnumerable<(Field Field, Mask? Mask)> fields, Domain domain, int channels)
    {
        List<int> entries = [];
        var fill = new double[channels];
        foreach (var (field, mask) in fields)
        {
            int firstRow = domain.Cells?.RowsOf(field.Location).Start.Value ?? 0;
            int Place(int entry) =>
                (firstRow + entry / field.Components) * channels + field.FirstChannel + entry % field.Components;
            entries.AddRange(mask?.Entries.Select(Place) ?? []);
            mask?.Fill.CopyTo(fill, field.FirstChannel);
        }
        return entries is [] ? null : new Mask(domain.Nodes * channels, [.. entries.Order()], fill);
    }

    /// <summary>The part that lies in one field's own values.</summary>
    public Mask Of(Field field)
    {
        var own =
            from entry in Entries
            let component = entry % Fill.Length - field.FirstChannel
            where component >= 0 && component < field.Components
            select entry / Fill.Length * field.Components + component;
        return new Mask(Length / Fill.Length * field.Components, [.. own], field.In(Fill, Fill.Length));
    }

    /// <summary>Writes the constants, or else one value, into each of some frames.</summary>
    public void Cover(Span<double> frames, double? with = null)
    {
        for (int start = 0; start + Length <= frames.Length; start += Length)
        {
            foreach (int entry in Entries)
                frames[start + entry] = with ?? Fill[entry % Fill.Length];
        }
    }

    /// <summary>Covers a sample's frames, and refuses any other value that is missing.</summary>
    public void CoverAndCheck(double[] frames, string sample)
    {
        Cover(frames);
        int stray = Array.FindIndex(frames, value => !double.IsFinite(value) || value == Marker);
        if (stray < 0)
            return;
        string frame = frames.Length > Length ? $" of frame {stray / Length}" : "";
        string value = double.IsNaN(frames[stray]) ? "a NaN" : FormattableString.Invariant($"{frames[stray]:g6}");
        throw new InputException(
            $"{sample} has {value} at node {stray % Length / Fill.Length}{frame} (counted from 0), beside the "
            + $"{Wording.Counted(Nodes, "node")} that no sample has a value at. A masked region must be the same "
            + "in every sample. Mend that value, or leave its run out.");
    }
}

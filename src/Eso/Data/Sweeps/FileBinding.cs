using Eso.Formats;
using Eso.Formats.Meshes;

namespace Eso.Data.Sweeps;

/// <summary>A source with files of its own for each run.</summary>
/// <param name="role">Null for a mesh.</param>
internal abstract class FileBinding(string text, Role? role) : RunBinding
{
    private readonly Dictionary<int, FileSource> sources = [];

    /// <summary>For each row, a hash of where its values are NaN; 0 where none is.</summary>
    private readonly Dictionary<int, int> gaps = [];

    protected abstract string Stem { get; }

    public override string? FaultAt(int row)
    {
        try
        {
            var source = new FileSource(TextOf(row));
            if (role == Role.Series)
                source = source.AsTold(TimeUse.Series);
            double[] values = role is null ? [0] : source.ReadField(null, 0, 0).Values;
            if (values is [])
                return $"{source} is empty.";
            gaps[row] = GapsIn(values, role == Role.Series ? values.Length / source.ReadShape()[0] : values.Length);
            if (values.Any(double.IsInfinity) || (gaps[row] != 0 && !values.Any(double.IsFinite)))
                source.Read();
            if (role is null || source.HasMesh)
                MeshFile.Read(source.FirstFile);
            sources[row] = source;
            return null;
        }
        catch (Exception e) when (e is InputException or FormatException)
        {
            return e.Message;
        }
    }

    public override string? OddityAt(int row, bool sharesMesh)
    {
        var own = sources[row];
        if (gaps[row] != 0 && 2 * gaps.Values.Count(other => other == gaps[row]) <= gaps.Count)
            return StrayNaN(own);
        if (role is not (Role.Target or Role.Series))
            return null;
        if (sources.Values.Count(other => other.FirstFile == own.FirstFile && other.Text == own.Text) > 1)
            return $"another row has {own.FirstFile} too. Give each run a name of its own.";

        // A solver that stops at once leaves its initial state as the last, and one that stops later leaves fewer rows.
        static double? LastTime(FileSource source) => source.ReadTimes() is [.., var last] ? last : null;
        if (LastTime(own) == 0 && sources.Values.Any(other => LastTime(other) > 0))
            return $"{own.FirstFile} holds only the time 0, and other runs go on.";
        if (!sharesMesh || (own.HasMesh && role == Role.Target))
            return null;
        string ShapeOf(FileSource source) => Shapes.Text(source.ReadShape());
        // A series may be of any length.
        string Kind(FileSource source) => role == Role.Series ? Shapes.Text(source.ReadShape()[1..]) : ShapeOf(source);
        var usual = sources.Values.GroupBy(Kind).MaxBy(same => same.Count())!;
        bool isOdd = Kind(own) != usual.Key && 4 * usual.Count() >= 3 * sources.Count;
        return isOdd ? $"{own} has the shape {ShapeOf(own)}, and most runs' is {ShapeOf(usual.First())}." : null;
    }

    public override Source SourceOf(int[] rows)
    {
        FileSource[] own = Array.ConvertAll(rows, row => sources[row]);
        if (role == Role.Series && own[0] is { HasMesh: true, IsPattern: false, IsOverTime: false })
        {
            throw new InputException(
                $"{text} gives each run one moment, and a series needs many. "
                + "Give a file with several times, or a pattern with a file for each frame.");
        }
        // An array with no name of its own is named after what all runs' files have in common.
        string name = role is null ? "" : own[0].ReadName();
        bool isNamedAfterFile = own[0].Parts.Name is null && name == own[0].Parts.Stem;
        return new RunSource(text, isNamedAfterFile ? Stem : name, own);
    }

    protected abstract SourceText TextOf(int row);

    // The same for any count of frames that have NaN at the same places.
    private static int GapsIn(double[] values, int frame)
    {
        var hash = default(HashCode);
        int[] places = [.. values.Index().Where(one => double.IsNaN(one.Item)).Select(one => one.Index % frame)];
        foreach (int place in places.Distinct())
            hash.Add(place);
        return places is [] ? 0 : hash.ToHashCode() | 1;
    }

    private string StrayNaN(FileSource source)
    {
        try
        {
            // Where other runs have none, the refusal of the first NaN says where it is.
            if (gaps.ContainsValue(0) && !source.IsComplex)
                source.Read();
            return $"{source} has NaN at other nodes than most runs have.";
        }
        catch (InputException e)
        {
            return e.Message;
        }
    }
}

/// <summary>Each run's path is spelt out, with {column}.</summary>
internal sealed class TemplateBinding(RunTemplate template, Role? role) : FileBinding(template.Text, role)
{
    private readonly bool asSeries = role == Role.Series;

    public override string? Remark =>
        template.TookLast ? $"{template.Text} matches several files in a run, and gives the last of them." : null;

    protected override string Stem => template.Stem;

    protected override SourceText TextOf(int row) => template.For(row, asSeries);
}

/// <summary>One pattern matches all runs' files, and some column must say which is whose.</summary>
internal sealed class PatternBinding : FileBinding
{
    private readonly FileSource pattern;
    private readonly Pairing pairing;

    public PatternBinding(FileSource pattern, Table table, Role? role)
        : base(pattern.Text, role)
    {
        this.pattern = pattern;
        var found = pattern.Parts.Slice == Slice.Everything ? RowMatcher.Match(table, pattern.Files) : null;
        pairing = found ?? throw new InputException(
            $"{pattern} does not say which file belongs to which row of {table.Path}. "
            + "Write {COLUMN} in place of the wildcard, with a column that names the runs.");
    }

    public override string Remark => $"{pattern} is paired with the rows by {pairing.ColumnNames}.";

    protected override string Stem => pattern.Parts.Stem;

    protected override SourceText TextOf(int row)
    {
        int file = Array.IndexOf(pairing.Rows, row);
        return file >= 0
            ? SourceText.Parse(pattern.Parts.In(pattern.Files[file]).Whole, sampleAxisIsImplied: true)
            : throw new InputException($"{pattern.Parts.File} matches no file of it.");
    }
}

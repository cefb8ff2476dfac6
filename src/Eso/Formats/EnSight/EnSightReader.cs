using System.Globalization;
using Eso.Formats.Meshes;

namespace Eso.Formats.EnSight;

/// <summary>A case of EnSight Gold, as chapter "EnSight Gold Casefile Format" of EnSight's manual gives it.</summary>
internal sealed class EnSightReader
{
    private const string ExportAgain = "Export it for the whole mesh, per node or per element, at every time";

    /// <summary>A variable's file of this length is cheap to look into.</summary>
    private const int SmallFile = 1 << 16;

    private readonly string path;
    private readonly EnSightCase text;
    private readonly EnSightSeries model;
    private readonly List<Variable> variables = [];
    private readonly List<Constant> constants = [];
    private readonly List<SkippedEntry> leftOut = [];

    /// <summary>The geometry with the elements of all steps, where only the nodes move.</summary>
    private readonly EnSightGeometry? withElements;

    private (int Step, EnSightGeometry Geometry)? latest;

    private EnSightReader(string path, EnSightCase text)
    {
        (this.path, this.text) = (path, text);
        string[] words = text.Section("GEOMETRY").FirstOrDefault(entry => entry.Kind == "model")?.Words ?? [];
        int option = Array.IndexOf(words, "change_coords_only");
        var (sets, names) = Split(option < 0 ? words : words[..option], needed: 1);
        model = new(path, text, sets, string.Join(' ', names));
        if (option >= 0 && model.Changes)
        {
            double step = text.Number(words.ElementAtOrDefault(option + 1) ?? "0");
            if (step < 0 || step >= model.Times.Length)
                throw text.Fault($"there is no step {step} to take the elements from");
            withElements = model.Read((int)step, null, EnSightGeometry.Read);
        }
        foreach (var entry in text.Section("VARIABLE"))
            AddVariable(entry);
        NoteTheRest();
    }

    public static Dataset Read(string path, byte[] bytes) => new EnSightReader(path, new(path, bytes)).Describe();

    private static bool IsWhole(string word) => int.TryParse(word, NumberStyles.None, null, out _);

    private Dataset Describe()
    {
        double[] times = Times();
        var series = variables.Select(variable => variable.Series).Prepend(model);
        var files = series.SelectMany(one => one.Files).Take(FileLimits.Entries + 1).ToList();
        if (files.Count > FileLimits.Entries)
            throw text.Fault($"it names more than the limit of {FileLimits.Entries} files");
        Dataset AtTime(int time) => At(times[time]) with { Times = [times[time]] };
        return At(times.LastOrDefault()) with
        {
            Times = times,
            AtTime = times.Length > 1 ? AtTime : null,
            LinkedFiles = [.. files.Concat(text.ListFiles).Distinct()],
        };
    }

    /// <summary>Those of the variables that change, or else of the geometry, or else the only one.</summary>
    private double[] Times()
    {
        var changing = variables.Where(variable => variable.Series.Changes).Select(variable => variable.Series.Times);
        double[] times = [.. changing.Distinct().SelectMany(own => own).Distinct().Order()];
        if (times.Length == 0 && model.Changes)
            return [.. model.Times.Distinct()];
        return times.Length == 0 && text.TimeSets.Values.ToList() is [{ Times: [var only] }] ? [only] : times;
    }

    /// <summary>The numbers of a time set and a file set, which may be absent, and the words after them.</summary>
    private (int[] Sets, string[] Words) Split(string[] words, int needed, int most = 2)
    {
        if (words.Length < needed)
            throw text.Fault("the geometry or a variable lacks its file");
        string[] sets = [.. words.Take(Math.Min(most, words.Length - needed)).TakeWhile(IsWhole)];
        return (Array.ConvertAll(sets, set => (int)text.Number(set)), words[sets.Length..]);
    }

    private void AddVariable(EnSightEntry entry)
    {
        if (entry.Kind is "constant per case" or "constant per case file")
        {
            AddConstant(entry);
            return;
        }
        string[] kind = entry.Kind.Split(' ');
        int components = kind switch
        {
            ["scalar", "per", _] or ["complex", "scalar", "per", _] => 1,
            ["vector", "per", _] or ["complex", "vector", "per", _] => 3,
            ["tensor", "per", _] or ["tensor", "symm", "per", _] => 6,
            ["tensor", "asym", "per", _] => 9,
            _ => 0,
        };
        bool isComplex = kind[0] == "complex";
        var (sets, words) = Split(entry.Words, needed: isComplex ? 3 : 2);
        void Add(string name, string file) =>
            variables.Add(new(name, kind[^1] == "node", components, new(path, text, sets, file)));
        if (components == 0 || kind[^1] is not ("node" or "element"))
        {
            leftOut.Add(new(words[0], $"it is a {entry.Kind}") { Remedy = ExportAgain });
        }
        else if (isComplex)
        {
            Add(words[0] + "_r", words[1]);
            Add(words[0] + "_i", words[2]);
        }
        else
        {
            Add(words[0], string.Join(' ', words[1..]));
        }
    }

    private void AddConstant(EnSightEntry entry)
    {
        var (sets, words) = Split(entry.Words, needed: 2, most: 1);
        double[] values = entry.Kind == "constant per case"
            ? [.. words[1..].Select(text.Number)]
            : text.NumbersIn(words[1]);
        double[] times = sets is [int set] ? text.TimeSets.GetValueOrDefault(set)?.Times ?? [] : [];
        if (values.Length == 1 || (values.Length > 1 && values.Length == times.Length))
            constants.Add(new(words[0], times, values));
        else
            leftOut.Add(new(words[0], "it does not have one value for each time") { Remedy = ExportAgain });
    }

    private void NoteTheRest()
    {
        // A rigid body's motion would move the nodes.
        var others = text.Section("GEOMETRY").Select(entry => entry.Kind).Where(kind => kind != "model").ToList();
        if (others.Contains("rigid_body"))
            throw new InputException($"{path} moves its parts as rigid bodies. Export it with changing geometry.");
        var sections = text.SectionNames.Except(["", "FORMAT", "GEOMETRY", "VARIABLE", "TIME", "FILE"]);
        foreach (string name in others.Concat(sections))
            leftOut.Add(new(name, "it is neither the mesh nor a field on it") { Remedy = "Name a variable" });
    }

    private EnSightGeometry GeometryAt(int step)
    {
        EnSightGeometry Read(EnSightScanner file) =>
            withElements?.MovedTo(EnSightGeometry.Read(file)) ?? EnSightGeometry.Read(file);
        if (latest?.Step != step)
            latest = (step, model.Read(step, null, Read));
        return latest.Value.Geometry;
    }

    private Dataset At(double time)
    {
        int step = model.StepAt(time);
        var geometry = GeometryAt(step);
        string file = model.FileOf(step);
        List<SkippedEntry> unusable = [.. leftOut, .. PartsLeftOut(geometry)];
        var dataset = Dataset.Of(geometry.Points, () => EnSightMesh.Of(file, geometry)) with { LeftOut = unusable };
        foreach (var variable in variables)
        {
            var array = ArrayOf(variable, variable.Series.StepAt(time), geometry);
            if (Fault(variable.Series, time, array, geometry) is { } reason)
                unusable.Add(new(variable.Name, reason) { Remedy = ExportAgain });
            else
                (variable.OnNodes ? dataset.PointData : dataset.CellData).Arrays.Add(array);
        }
        foreach (var (name, times, values) in constants)
        {
            double value = values[values.Length == 1 ? 0 : EnSightSeries.StepAt(times, time)];
            dataset.FieldData.Arrays.Add(new(name, ElementType.Float64, 1, 1, () => [value]));
        }
        return dataset;
    }

    private static IEnumerable<SkippedEntry> PartsLeftOut(EnSightGeometry geometry)
    {
        var kept = geometry.Kept.Select(part => part.Number).ToHashSet();
        foreach (var part in geometry.Parts.Where(part => !kept.Contains(part.Number)))
        {
            string reason = part.Nodes == 0 ? "it is an empty part" : "it is a part of a lower dimension than the mesh";
            string name = part.Name == "" ? $"part {part.Number}" : part.Name;
            yield return new(name, reason) { Remedy = "Export it alone" };
        }
        long hidden = geometry.Kept.SelectMany(part => part.Blocks).Sum(block => (long)block.Count - block.CellCount);
        if (hidden > 0)
            yield return new("ghost elements", $"{hidden} are ghosts or blanked") { Remedy = "Name a variable" };
    }

    private static DataArray ArrayOf(Variable variable, int step, EnSightGeometry geometry)
    {
        var (name, onNodes, components, series) = variable;
        double[] Values() => series.Read(step, geometry.Encoding, file =>
            new EnSightValues(file, geometry, onNodes, components).Read(series.FileOf(step)));
        var type = geometry.Encoding.IsBinary ? ElementType.Float32 : ElementType.Float64;
        return new(name, type, onNodes ? geometry.Points.Length / 3 : geometry.CellCount, components, Values);
    }

    /// <summary>Why a variable cannot be used at this time, as a clause; null if it can.</summary>
    private static string? Fault(EnSightSeries series, double time, DataArray array, EnSightGeometry geometry)
    {
        int step = series.StepAt(time);
        if (series.Changes && series.Times[step] != time)
            return $"it has no values at the time {time}";
        var file = new FileInfo(series.FileOf(step));
        if (!file.Exists)
            return $"its file {series.FileOf(step)} does not exist";

        // A variable that only walls have, such as y+, has a file that is too short for the mesh.
        bool isShort = file.Length < Math.Max(SmallFile, (long)sizeof(float) * array.Tuples * array.Components);
        try
        {
            bool isEmpty = geometry.Kept.Count < geometry.Parts.Count && isShort && array.Values().All(double.IsNaN);
            return isEmpty ? "it has values only on parts that are left out" : null;
        }
        catch (InputException)
        {
            // The mesh stays readable. The fault is told when the values are asked for.
            return null;
        }
    }

    private sealed record Variable(string Name, bool OnNodes, int Components, EnSightSeries Series);

    private sealed record Constant(string Name, double[] Times, double[] Values);
}

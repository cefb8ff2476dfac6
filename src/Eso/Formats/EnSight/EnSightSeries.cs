using System.Globalization;
using Eso.Formats.Meshes;

namespace Eso.Formats.EnSight;

/// <summary>The files of the geometry or of one variable, and where each step lies in them.</summary>
internal sealed class EnSightSeries
{
    private readonly string casePath, name;
    private readonly EnSightTimeSet? timeSet;
    private readonly List<(int? Index, int Steps)>? fileSet;

    /// <summary>The latest file of several steps, so that reading each in turn reads it once.</summary>
    private (string File, EnSightFile Contents)? latest;

    /// <param name="sets">The numbers of its time set and its file set, as far as it has them.</param>
    public EnSightSeries(string casePath, EnSightCase text, int[] sets, string name)
    {
        (this.casePath, this.name) = (casePath, name);
        if (sets is [_, int files])
            fileSet = text.FileSets.GetValueOrDefault(files) ?? throw text.Fault($"it has no file set {files}");
        Changes = fileSet is not null || name.Contains('*');
        if (sets is [int times, ..])
            timeSet = text.TimeSets.GetValueOrDefault(times);
        else if (Changes && text.TimeSets.Count == 1)
            timeSet = text.TimeSets.GetAt(0).Value;
        if (!Changes)
            return;
        long steps = fileSet?.Sum(file => (long)file.Steps) ?? timeSet?.Numbers.Length ?? 0;
        if (steps != timeSet?.Times.Length)
            throw text.Fault($"no time set gives both the times and the files of '{name}'");
    }

    public bool Changes { get; }

    /// <summary>Those of its time set, even if one file stands for all.</summary>
    public double[] Times => timeSet?.Times ?? [];

    public IEnumerable<string> Files => fileSet is not null
        ? fileSet.Select(file => FileWith(file.Index))
        : Enumerable.Range(0, Changes ? Times.Length : 1).Select(FileOf);

    /// <summary>The last step that is not later than this time, or else the first.</summary>
    public static int StepAt(double[] times, double time)
    {
        int step = Array.BinarySearch(times, time);
        step = step >= 0 ? step : Math.Max(0, ~step - 1);
        while (step + 1 < times.Length && times[step + 1] == time)
            step++;
        return step;
    }

    public int StepAt(double time) => Changes ? StepAt(Times, time) : 0;

    public string FileOf(int step) => FileWith(Place(step).Index);

    /// <param name="encoding">That of the geometry, which a variable's file does not repeat; null to find it.</param>
    public T Read<T>(int step, EnSightEncoding? encoding, Func<EnSightScanner, T> read)
    {
        string file = FileOf(step);
        if (!File.Exists(file))
            throw CompanionFile.Missing(casePath, file);
        return InputFile.Guard(file, () =>
        {
            var contents = latest?.File == file ? latest.Value.Contents : new EnSightFile(file, encoding);
            if (fileSet is not null)
                latest = (file, contents);
            return read(contents.Step(Place(step).Step));
        });
    }

    private (int? Index, int Step) Place(int step)
    {
        if (fileSet is null)
            return (Changes ? timeSet!.Numbers[step] : null, 0);
        int file = 0;
        while (step >= fileSet[file].Steps)
            step -= fileSet[file++].Steps;
        return (fileSet[file].Index, step);
    }

    // The number is padded with zeros to as many digits as there are stars.
    private string FileWith(int? number)
    {
        int first = name.IndexOf('*');
        if (number is null || first < 0)
            return CompanionFile.Locate(casePath, name);
        string rest = name[first..].TrimStart('*');
        int stars = name.Length - first - rest.Length;
        string digits = number.Value.ToString(CultureInfo.InvariantCulture).PadLeft(stars, '0');
        return CompanionFile.Locate(casePath, name[..first] + digits + rest);
    }
}

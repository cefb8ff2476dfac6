using Eso.Formats;
using Eso.Formats.Meshes;

namespace Eso.Tests.Formats.Meshes;

/// <summary>Damages one of a folder's files at a time, and reads all that the named one then gives.</summary>
internal static class DatasetFuzz
{
    public static void Run(TempFolder folder, string name, int cases)
    {
        string[] files = [.. Directory.GetFiles(folder.Root, "*", SearchOption.AllDirectories).Order()];
        TextFuzz.RunAndReach(cases, random =>
        {
            string file = random.Pick(files);
            byte[] whole = File.ReadAllBytes(file);
            folder.Put(file, random.OneIn(3) ? random.Mutate(whole) : random.Damage(whole));
            bool isRead = TextFuzz.ReadOrRefuse(folder.Root, () => ReadAll(folder[name])) is not null;
            folder.Put(file, whole);
            return isRead;
        });
    }

    public static double[] Values(string path, string name, int? time = null)
    {
        using var file = ArrayFile.Open(path);
        return (time is null ? file : file.AtTime(time.Value)).Find(name).Read().Values;
    }

    public static string[] Skipped(string path)
    {
        using var file = ArrayFile.Open(path);
        return [.. file.Skipped.Select(entry => entry.Name)];
    }

    private static List<NdArray> ReadAll(string path)
    {
        var mesh = MeshFile.Read(path);
        Assert.True(mesh.Nodes > 0 && mesh.Points.All(double.IsFinite));
        Assert.True(mesh.CellNodes().SelectMany(cell => cell).All(node => node >= 0 && node < mesh.Nodes));
        using var file = ArrayFile.Open(path);
        foreach (var variable in file.Variables.Where(variable => variable.IsOnCells))
            Assert.Equal(mesh.CellCount, variable.Shape[0]);
        var times = Enumerable.Range(0, file.Times.Count).Select(time => file.AtTime(time) ?? file);
        return times.Append(file).SelectMany(one => one.Variables).Select(variable => variable.Read()).ToList();
    }
}

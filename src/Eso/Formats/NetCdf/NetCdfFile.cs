namespace Eso.Formats.NetCdf;

/// <summary>A NetCDF file. Each variable keeps its whole shape, so its time is one of its axes.</summary>
internal sealed class NetCdfFile : ArrayFile
{
    public const string Format = "a NetCDF file";

    public NetCdfFile(string path, Stream stream, NetCdfContents contents) : base(path, stream)
    {
        var axes = new NetCdfAxes(contents);
        foreach (var variable in contents.Variables.Values)
        {
            if (variable.IsText)
                Skip(variable.Name, "it holds text");
            else if (variable.Packing.Fault is { } fault)
                Skip(new(variable.Name, fault) { Remedy = "Correct that attribute, as ncatted can" });
            else
                Add(contents.Unpacked(variable, axes.Of(variable)));
        }
        foreach (var (name, reason) in contents.Unusable)
            Skip(name, reason);
        if (axes.Coordinates(NetCdfAxes.Time) is [var time])
        {
            double[] times = StoredNumbers.Times(contents.Unpacked(time));
            if (times.All(double.IsFinite) && times.Zip(times.Skip(1)).All(pair => pair.First <= pair.Second))
                Times = times;
        }
    }

    public static ArrayFile Open(string path, Stream stream) =>
        new NetCdfFile(path, stream, NetCdfContents.Read(path, stream, Format));
}

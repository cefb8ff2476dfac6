namespace Eso.Formats.Meshes;

/// <summary>The results at the last step of a CalculiX job, as arrays.</summary>
internal sealed class FrdFile : ArrayFile
{
    private const string AskForIt = "Have the job write it once, for all nodes, in its last step";

    public FrdFile(string path, Stream stream)
        : base(path, stream)
    {
        var job = new FrdReader(path, MeshFile.Contents(path, stream));
        Times = job.Times;
        var byName = job.Results.ToLookup(result => result.Name);
        foreach (var named in byName)
        {
            var result = named.First();
            string? misfit = named.Count() > 1 ? "the last step has several of this name" : result.Misfit(job.Places);
            if (misfit is null)
                Add(Variable(result, job.Places));
            else
                Skip(new(result.Name, misfit) { Remedy = AskForIt });
        }
        foreach (string name in job.EarlierNames.Where(name => !byName.Contains(name)))
            Skip(new(name, "it was written at an earlier step, but not at the last") { Remedy = AskForIt });
    }

    private MemoryVariable Variable(FrdResult result, IReadOnlyDictionary<int, int> places)
    {
        int[] shape = result.Order.Length == 1 ? [places.Count] : [places.Count, result.Order.Length];
        return new(FilePath, result.Name, shape, ElementType.Float64.Name, () => result.Arrange(places))
        {
            IsOnNodes = true,
        };
    }
}

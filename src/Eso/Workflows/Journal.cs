namespace Eso.Workflows;

/// <summary>Passes a job's notes and warnings on as they come, and keeps them for its report.</summary>
internal sealed class Journal(Action<string> tell)
{
    private readonly List<string> notes = [];

    public IReadOnlyList<string> Notes => notes;

    public void Note(string line)
    {
        notes.Add(line);
        tell(line);
    }

    /// <summary>For work that repeats itself.</summary>
    public void NoteOnce(string line)
    {
        if (!notes.Contains(line))
            Note(line);
    }

    /// <summary>A line on the job's progress, which is not kept.</summary>
    public void Tell(string line) => tell(line);
}

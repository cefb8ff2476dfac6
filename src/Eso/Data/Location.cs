namespace Eso.Data;

/// <summary>Where a source's values live.</summary>
internal enum Location
{
    Nodes,
    Cells,

    /// <summary>One value a run. In a sample it is repeated at every node.</summary>
    Run,
}

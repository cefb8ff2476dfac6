namespace Eso.Geometry;

/// <summary>A list of nodes for each node: those of node i are Index[Start[i]..Start[i + 1]].</summary>
internal sealed record Neighbours(int[] Start, int[] Index)
{
    public int Nodes => Start.Length - 1;

    /// <summary>The length of the longest list.</summary>
    public int Most { get; } = Enumerable.Range(0, Start.Length - 1).Max(node => Start[node + 1] - Start[node]);

    /// <summary>From a table [N, count].</summary>
    public static Neighbours OfTable(int[] table, int nodes) =>
        new([.. Enumerable.Range(0, nodes + 1).Select(node => node * (table.Length / nodes))], table);

    public int Count(int node) => Start[node + 1] - Start[node];

    public ReadOnlySpan<int> Of(int node) => Index.AsSpan(Start[node], Count(node));

    /// <summary>For each node, the nodes that list it, in ascending order.</summary>
    public Neighbours Reversed()
    {
        var start = new int[Start.Length];
        foreach (int other in Index)
            start[other + 1]++;
        for (int node = 0; node < Nodes; node++)
            start[node + 1] += start[node];

        int[] next = [.. start];
        var index = new int[Index.Length];
        for (int node = 0; node < Nodes; node++)
        {
            foreach (int other in Of(node))
                index[next[other]++] = node;
        }
        return new Neighbours(start, index);
    }
}

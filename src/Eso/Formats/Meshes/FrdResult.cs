namespace Eso.Formats.Meshes;

/// <summary>One result of one step of a .frd file, with its rows as they are stored.</summary>
/// <param name="Order">For each of our components, its place in a row. Empty if the result is not on nodes.</param>
internal sealed record FrdResult(string Name, int[] Order, List<int> Nodes, List<double> Values)
{
    private const int OnNodes = 1, OfTensor = 4, LeftToViewer = 1;

    // xx yy zz xy yz zx
    private static readonly (int, int)[] TensorOrder = [(1, 1), (2, 2), (3, 3), (1, 2), (2, 3), (1, 3)];

    public static FrdResult Read(FrdLines lines, int? count, FrdFormat format)
    {
        lines.Expect(" -4");
        string name = lines.Field(5, 8);
        int declared = lines.Integer(13, 5);
        bool isOnNodes = lines.Integer(18, 5, blank: OnNodes) == OnNodes;
        List<(int, int)> indices = [];
        for (int i = 0; i < declared; i++)
        {
            lines.Expect(" -5");
            if (lines.Integer(33, 5, blank: 0) != LeftToViewer)
                indices.Add(TensorIndex(lines));
        }
        if (!isOnNodes && !format.IsBinary)
        {
            SkipRows(lines);
            return new(name, [], [], []);
        }
        if (!isOnNodes)
            throw lines.Fault($"'{name}' is binary, and does not have one row for each node");
        var (nodes, values) = format.ReadRows(lines, count, indices.Count);
        bool isTensor = indices.Count == TensorOrder.Length && TensorOrder.All(indices.Contains);
        var order = isTensor ? TensorOrder.Select(index => indices.IndexOf(index)) : Enumerable.Range(0, indices.Count);
        return new(name, [.. order], nodes, values);
    }

    /// <summary>Why it cannot be a variable on these nodes, as a clause; null if it can.</summary>
    public string? Misfit(IReadOnlyDictionary<int, int> places)
    {
        if (Order.Length == 0)
            return "it does not have one row of values for each node";
        int covered = Nodes.Distinct().Count(places.ContainsKey);
        if (covered < places.Count)
            return $"it has values at only {covered} of the {places.Count} nodes";
        return Nodes.Count > covered ? $"it has {Nodes.Count} rows for {covered} nodes" : null;
    }

    /// <summary>[nodes, components], in the order of the mesh's nodes.</summary>
    public double[] Arrange(IReadOnlyDictionary<int, int> places)
    {
        double[] arranged = new double[Values.Count];
        foreach (var (row, node) in Nodes.Index())
        {
            for (int c = 0; c < Order.Length; c++)
                arranged[places[node] * Order.Length + c] = Values[row * Order.Length + Order[c]];
        }
        return arranged;
    }

    private static (int, int) TensorIndex(FrdLines lines)
    {
        if (lines.Integer(18, 5, blank: 0) != OfTensor)
            return default;
        int row = lines.Integer(23, 5, blank: 0), column = lines.Integer(28, 5, blank: 0);
        return (Math.Min(row, column), Math.Max(row, column));
    }

    private static void SkipRows(FrdLines lines)
    {
        do
            lines.Next();
        while (lines.Is(" -1") || lines.Is(" -2"));
        if (lines.Text != " -3")
            throw lines.Fault("it should start with ' -1', ' -2' or ' -3'");
    }
}

using Eso.Compute;
using Eso.Geometry;

namespace Eso.Onnx;

/// <summary>Records one pass of a network as standard ONNX operators.</summary>
/// <param name="load">Gives an input's rows, from its kind and its number of channels.</param>
internal sealed class GraphOperations(Graph graph, Weights weights, SampleSize size, Func<InputKind, int, string> load)
    : IOperations
{
    private readonly Mixing mixing = new(graph, weights);

    public Tensor Input(InputKind kind, int channels) => new Rows(load(kind, channels), channels, size.Domain);

    public Tensor Linear(Tensor x, Layer layer, Tensor? addTo = null)
    {
        string y = weights.Linear(Of(x), layer);
        return new Rows(addTo is null ? y : graph.Add(y, Of(addTo)), layer.Outputs, DomainOf(x));
    }

    public Tensor HeadLinear(IReadOnlyList<Tensor> parts, Layer layer, int heads, IReadOnlyList<Tensor>? shared = null)
    {
        string Joined(IReadOnlyList<Tensor> all, int groups) =>
            graph.Concat(-1, [.. all.Select(part => graph.Reshape(Of(part), -1, groups, part.Channels / groups))]);
        int own = parts.Sum(part => part.Channels / heads);
        string y = graph.Add(weights.Product(Joined(parts, heads), layer.Weight, ..own), weights[layer.Bias]);
        if (shared is { Count: > 0 })
            y = graph.Add(y, weights.Product(Joined(shared, 1), layer.Weight, own..));
        return Shaped(y, heads * layer.Outputs, DomainOf(parts[0]));
    }

    public (Tensor First, Tensor Second) Convolve(Tensor x, Layer first, Layer second)
    {
        var domain = DomainOf(x);
        var grid = domain.Grid!;
        int[] sides = grid.Layers > 1 ? [grid.Layers, grid.Rows, grid.Columns] : [grid.Rows, grid.Columns];

        // A periodic axis is padded with the nodes of its other end, and any other with zeros.
        int Wrap(int length) => grid.Periodic && length > 1 ? domain.Dilation : 0;
        IEnumerable<int> Padded(int length) => Enumerable.Range(-Wrap(length), length + 2 * Wrap(length));
        var wrapped =
            from k in Padded(grid.Layers)
            from j in Padded(grid.Rows)
            from i in Padded(grid.Columns)
            select grid.NodeAt(k, j, i);
        string rows = grid.Periodic ? graph.Gather(Of(x), 1, [.. wrapped]) : Of(x);
        var wrappedSides = sides.Select(side => side + 2 * Wrap(side));
        string image = graph.Reshape(graph.Transpose(rows, 0, 2, 1), [-1, x.Channels, .. wrappedSides]);
        int[] zeros = [.. sides.Select(side => domain.Dilation - Wrap(side))];
        int[] dilations = [.. sides.Select(_ => domain.Dilation)];
        Rows Filtered(Layer layer)
        {
            string y = graph.Apply(
                "Conv", [image, weights[layer.Weight], weights[layer.Bias]],
                Graph.Attribute("pads", [.. zeros, .. zeros]), Graph.Attribute("dilations", dilations));
            string byChannel = graph.Reshape(y, -1, layer.Outputs, domain.Nodes);
            return new Rows(graph.Transpose(byChannel, 0, 2, 1), layer.Outputs, domain);
        }
        return (Filtered(first), Filtered(second));
    }

    public Tensor LayerNorm(Tensor x, Layer norm) => Like(x, weights.Norm(Of(x), norm));

    // x (1 + erf(x / √2)) / 2, in the order that runtimes know and fuse.
    public Tensor Gelu(Tensor x)
    {
        string scaled = graph.Apply("Div", [Of(x), graph.Floats([MathF.Sqrt(2)])]);
        string onePlusErf = graph.Add(graph.Apply("Erf", [scaled]), graph.Floats([1]));
        return Like(x, graph.Times(graph.Mul(Of(x), onePlusErf), 0.5));
    }

    public Tensor Silu(Tensor x) => Like(x, graph.Mul(Of(x), graph.Apply("Sigmoid", [Of(x)])));

    public Tensor AddToNodes(Tensor x, Tensor perFrame) => Like(x, graph.Add(Of(x), Of(perFrame)));

    public (Tensor Shift, Tensor Contrast) NeighbourStatistics(Tensor x)
    {
        // A short list is filled up with the node itself, whose difference is zero.
        var neighbours = DomainOf(x).Neighbours;
        int nodes = neighbours.Nodes;
        int most = Math.Max(1, neighbours.Most);
        var table = new int[nodes * most];
        var shares = new float[nodes];
        for (int node = 0; node < nodes; node++)
        {
            table.AsSpan(node * most, most).Fill(node);
            neighbours.Of(node).CopyTo(table.AsSpan(node * most));
            shares[node] = 1f / Math.Max(1, neighbours.Count(node));
        }
        string others = graph.Reshape(graph.Gather(Of(x), 1, table), -1, nodes, most, x.Channels);
        string own = graph.Reshape(Of(x), -1, nodes, 1, x.Channels);
        string differences = graph.Sub(others, own);
        Rows Mean(string terms) => Like(x, graph.Mul(graph.Sum(terms, 2, keep: false), graph.Floats(shares, nodes, 1)));
        return (Mean(differences), Mean(graph.Mul(differences, differences)));
    }

    public Tensor SpectralMix(Tensor key, Tensor? edge, Tensor value, Gate gate, Mixer mixer)
    {
        var domain = DomainOf(value);
        string? basis = mixer is SliceMixer ? null : graph.Floats(domain.UnitRowBasis(), domain.Nodes, domain.Modes);
        string mixed = mixing.Gated((Rows)key, (Rows?)edge, (Rows)value, gate, mixer, basis, domain.Nodes, inner: 1);
        return Shaped(mixed, value.Channels, domain);
    }

    public Tensor TimeMix(Tensor key, Tensor value, Gate gate, Mixer mixer)
    {
        var domain = DomainOf(value);
        int frames = size.Frames;
        string basis = graph.Floats(GridBasis.Evaluate(new Grid(1, frames), mixer.Modes), frames, mixer.Modes);
        string mixed = mixing.Gated((Rows)key, null, (Rows)value, gate, mixer, basis, frames, inner: domain.Nodes);
        return Shaped(mixed, value.Channels, domain);
    }

    public Tensor Bridge(Tensor value, Mixer mixer) =>
        Project(value, mixer, size.Target!, BasisForm.UnitRows, BasisForm.UnitRows);

    public Tensor ModalMix(Tensor x, Parameter matrices, bool toTarget)
    {
        var onto = toTarget ? size.Target! : DomainOf(x);
        return Project(x, new PerModeMixer(matrices, Gated: false), onto, BasisForm.Dual, BasisForm.Plain);
    }

    public Tensor FourierMix(Tensor x, Parameter matrices) =>
        Shaped(mixing.Fourier((Rows)x, matrices), x.Channels, DomainOf(x));

    private static string Of(Tensor x) => ((Rows)x).Name;

    private static SpectralDomain DomainOf(Tensor x) => ((Rows)x).Domain;

    private static Rows Like(Tensor x, string name) => new(name, x.Channels, DomainOf(x));

    private Rows Shaped(string name, int channels, SpectralDomain domain) =>
        new(graph.Reshape(name, -1, domain.Nodes, channels), channels, domain);

    private Rows Project(Tensor x, Mixer mixer, SpectralDomain onto, BasisForm from, BasisForm to)
    {
        string y = mixing.Projected((Rows)x, mixer, BasisForms.Of(DomainOf(x), from), BasisForms.Of(onto, to));
        return new(y, x.Channels, onto);
    }
}

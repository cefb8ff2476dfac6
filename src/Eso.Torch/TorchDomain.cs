using Eso.Compute;
using Eso.Geometry;

namespace Eso.Torch;

/// <summary>A domain's constants on the device, and the operations that look at a node's surroundings.</summary>
internal sealed class TorchDomain : IDisposable
{
    // An entry of both Laplacians: a row and a column in each, a float and a double.
    private const long BytesPerEntry = 4 * sizeof(long) + sizeof(float) + sizeof(double);

    private readonly SpectralDomain domain;
    private readonly Dictionary<BasisForm, Tensor> bases = [];

    // L, with (L x)_i the mean of x_j − x_i over i's neighbours, as a sparse matrix [N, N] in float32 and in float64.
    private readonly Tensor laplacian, exactLaplacian;

    // Where the stencil is a plain 3×3 window, L x = (the window's mean − x) · (n + 1) / n for n neighbours.
    // This is that factor; and 9 / (n + 1), which corrects a mean that counts the zeros beyond the border.
    private readonly Tensor? windowFactor, borderFactor;

    // On a periodic grid: the node at each place of the padded grid.
    private readonly Tensor? wrapped;

    /// <param name="forms">The forms of the basis that the network uses.</param>
    public TorchDomain(SpectralDomain domain, torch.Device device, IEnumerable<BasisForm> forms)
    {
        this.domain = domain;
        PadsBeforePooling = device.type != DeviceType.CPU;
        using var scope = torch.NewDisposeScope();
        foreach (var form in forms)
            bases[form] = Host.Upload(BasisForms.Of(domain, form), device, Nodes, domain.Modes);
        exactLaplacian = Laplacian(domain.Neighbours, device);
        laplacian = exactLaplacian.to(torch.ScalarType.Float32);
        if (HasPlainWindow(domain))
        {
            var counts = Enumerable.Range(0, Nodes).Select(domain.Neighbours.Count);
            float[] factors = [.. counts.Select(n => 1 + 1f / Math.Max(1, n))];
            windowFactor = Host.Upload(factors, device, domain.Grid!.Rows, domain.Grid.Columns);
            float[] corrections = [.. counts.Select(n => 9f / (n + 1))];
            borderFactor = Host.Upload(corrections, device, domain.Grid.Rows, domain.Grid.Columns);
        }
        if (domain.Grid is { Periodic: true } grid)
            wrapped = Host.Upload(WrappedNodes(grid), device, PaddedLengths.Aggregate((a, b) => a * b));
        scope.Detach(Constants);
    }

    public int Nodes => domain.Nodes;

    /// <summary>
    /// On CUDA, libtorch 2.10's avg_pool2d has a wrong gradient where it pads channels-last images itself
    /// (github.com/pytorch/pytorch/pull/188345). On a CPU that is right, and saves a copy.
    /// </summary>
    public bool PadsBeforePooling { get; init; }

    /// <summary>About what it takes of the device's memory.</summary>
    public long Bytes =>
        (long)sizeof(float) * bases.Count * domain.Basis.Length
        + BytesPerEntry * (domain.Neighbours.Index.Length + Nodes);

    private IEnumerable<Tensor> Constants =>
        new[] { laplacian, exactLaplacian, windowFactor, borderFactor, wrapped }.OfType<Tensor>()
            .Concat(bases.Values);

    // (z,) y, x: the axes of a convolution's filters.
    private long[] Lengths => domain.Grid is { Layers: > 1 } grid
        ? [grid.Layers, grid.Rows, grid.Columns]
        : [domain.Grid!.Rows, domain.Grid.Columns];

    private long[] PaddedLengths => Array.ConvertAll(Lengths, length => length + 2 * Reach(length));

    /// <summary>L in float64, coalesced: CUDA would otherwise sort its entries for every product.</summary>
    public static Tensor Laplacian(Neighbours neighbours, torch.Device device)
    {
        var entries = new List<(long Row, long Column, double Value)>();
        for (int node = 0; node < neighbours.Nodes; node++)
        {
            foreach (int other in neighbours.Of(node))
                entries.Add((node, other, 1.0 / neighbours.Count(node)));
            entries.Add((node, node, -Math.Sign(neighbours.Count(node))));
        }
        long[] places = [.. entries.Select(entry => entry.Row), .. entries.Select(entry => entry.Column)];
        double[] values = [.. entries.Select(entry => entry.Value)];
        using var unsorted = torch.sparse_coo_tensor(
            Host.Upload(places, torch.CPU, 2, entries.Count),
            Host.Upload(values, torch.CPU, entries.Count),
            [neighbours.Nodes, neighbours.Nodes],
            torch.ScalarType.Float64, torch.CPU);
        // TorchSharp has no coalesce(), but a power of a sparse tensor begins with one.
        return unsorted.pow(Scalars.One).to(device);
    }

    /// <summary>[N, K].</summary>
    public Tensor Basis(BasisForm form) => bases[form];

    /// <summary>
    /// Rows [frames · N, in] to rows [frames · N, out]. Rows are channels-last images already, so neither side is
    /// copied.
    /// </summary>
    public Tensor Convolve(Tensor rows, Tensor filters, Tensor bias)
    {
        long[] lengths = Lengths;
        long[] dilation = Array.ConvertAll(lengths, _ => (long)domain.Dilation);
        long[] stride = Array.ConvertAll(lengths, _ => 1L);
        long[] padding = Array.ConvertAll(lengths, length => wrapped is null ? Reach(length) : 0L);
        for (int axis = 0; axis < lengths.Length; axis++)
        {
            // Along an axis of one node only the middle tap meets data.
            if (lengths[axis] == 1)
                filters = filters.narrow(2 + axis, 1, 1);
        }
        var image = wrapped is null
            ? Image(rows, lengths)
            : Image(rows.reshape(-1, Nodes, rows.size(1)).index_select(1, wrapped), PaddedLengths);
        return RowsOf(lengths.Length == 3
            ? torch.nn.functional.conv3d(image, filters, bias, stride, padding, dilation)
            : torch.nn.functional.conv2d(image, filters, bias, stride, padding, dilation));
    }

    /// <summary>
    /// D = L x and Q = L x² − 2 x D, which needs no array of all differences. Q then has a rounding error of about 1e-7
    /// x²: harmless for activations, but not for coordinates far from the origin, which therefore ask for float64.
    /// </summary>
    public Tensor[] NeighbourStatistics(Tensor rows, bool inFloat64)
    {
        long channels = rows.size(1);
        if (windowFactor is not null && !inFloat64)
        {
            Tensor Pooled(Tensor x) => WindowMean(x).sub_(x).mul_(windowFactor);
            return Array.ConvertAll(Statistics(Image(rows, Lengths), Pooled), RowsOf);
        }
        var type = inFloat64 ? torch.ScalarType.Float64 : torch.ScalarType.Float32;
        var byNode = rows.reshape(-1, Nodes, channels).transpose(0, 1).reshape(Nodes, -1).to(type);
        Tensor ByFrame(Tensor x) =>
            x.to(torch.ScalarType.Float32).reshape(Nodes, -1, channels).transpose(0, 1).reshape(-1, channels);
        var matrix = inFloat64 ? exactLaplacian : laplacian;
        return Array.ConvertAll(Statistics(byNode, matrix.mm), ByFrame);
    }

    public void Dispose()
    {
        foreach (var constant in Constants)
            constant.Dispose();
    }

    private static Tensor[] Statistics(Tensor x, Func<Tensor, Tensor> laplacian)
    {
        var shift = laplacian(x);
        return [shift, laplacian(x.mul(x)).addcmul_(x, shift, Scalars.MinusTwo)];
    }

    private static Tensor Image(Tensor rows, long[] lengths) =>
        rows.reshape([-1, .. lengths, rows.size(-1)]).movedim([-1], [1]);

    private static Tensor RowsOf(Tensor image) => image.movedim([1], [-1]).reshape(-1, image.size(1));

    private static bool HasPlainWindow(SpectralDomain domain)
    {
        if (domain.Grid is not { Layers: 1, Periodic: false } grid)
            return false;
        var window = grid.Stencil(1);
        return window.Start.AsSpan().SequenceEqual(domain.Neighbours.Start)
            && window.Index.AsSpan().SequenceEqual(domain.Neighbours.Index);
    }

    private Tensor WindowMean(Tensor image)
    {
        if (!PadsBeforePooling)
            return torch.nn.functional.avg_pool2d(image, 3, stride: 1, padding: 1, count_include_pad: false);
        var padded = torch.nn.functional.pad(image, (long[])[1, 1, 1, 1]);
        return torch.nn.functional.avg_pool2d(padded, 3, stride: 1, padding: 0).mul_(borderFactor!);
    }

    private int Reach(long length) => length > 1 ? domain.Dilation : 0;

    private long[] WrappedNodes(Grid grid)
    {
        IEnumerable<int> Padded(int length) => Enumerable.Range(-Reach(length), length + 2 * Reach(length));
        var nodes =
            from z in Padded(grid.Layers)
            from y in Padded(grid.Rows)
            from x in Padded(grid.Columns)
            select grid.NodeAt(z, y, x);
        return [.. nodes];
    }
}

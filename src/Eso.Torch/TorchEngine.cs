using System.Runtime.InteropServices;
using Eso.Compute;
using Eso.Geometry;

namespace Eso.Torch;

/// <summary>
/// Runs up to a batch of consecutive items that share a domain at once, and differentiates with libtorch's autograd.
/// The weights, the gradient and the optimiser's state stay on the device; inputs go there, and outputs come back for
/// the workload to score.
/// </summary>
internal sealed class TorchEngine : IEngine
{
    /// <summary>
    /// With a mesh for each sample, the domains beyond this much are sent to the device again at each use.
    /// </summary>
    private const long MostDomainBytes = 1L << 30;

    private readonly IReadOnlyList<Parameter> parameters;
    private readonly Purpose purpose;
    private readonly torch.Device device;
    private readonly int frames, threads, batch;
    private readonly TorchPlan plan;
    private readonly Tensor weights, gradient;
    private readonly TorchDomain? target;
    private readonly Dictionary<SpectralDomain, TorchDomain> domains = [];
    private long domainBytes;
    private TorchAdamW? adam;

    public TorchEngine(INetwork network, SampleSize size, Purpose purpose, torch.Device device, int threads, int batch)
    {
        this.purpose = purpose;
        this.device = device;
        this.threads = threads;
        this.batch = batch;
        parameters = network.Parameters.All;
        frames = size.Frames;
        UseThreads();
        bool trains = purpose != Purpose.Prediction;
        int length = network.Parameters.Length;
        weights = torch.zeros(length, torch.ScalarType.Float32, device, requires_grad: trains).DetachFromDisposeScope();
        gradient = torch.zeros(trains ? length : 0, torch.ScalarType.Float32, device).DetachFromDisposeScope();
        plan = new TorchPlan(network, size, device);
        target = size.Target is null ? null : new TorchDomain(size.Target, device, plan.Bases);
    }

    public void SetWeights(ReadOnlySpan<float> weights)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Length, this.weights.numel());
        using var untracked = torch.no_grad();
        using var staged = Host.Upload(weights, torch.CPU, weights.Length);
        this.weights.copy_(staged);
    }

    public void GetWeights(Span<float> weights) => Host.Download(this.weights, weights);

    public void GetGradient(Span<float> gradient) => Host.Download(this.gradient, gradient);

    public void SetGradient(ReadOnlySpan<float> gradient)
    {
        using var scope = torch.NewDisposeScope();
        this.gradient.copy_(Host.Upload(gradient, this.gradient.device, gradient.Length));
    }

    public void Predict(IWorkload workload) => Run(workload, differentiate: false);

    public void Differentiate(IWorkload workload)
    {
        if (purpose == Purpose.Prediction)
            throw new InvalidOperationException("This engine was made for prediction alone.");
        using var scope = torch.NewDisposeScope();
        gradient.zero_();
        Run(workload, differentiate: true);
    }

    public double Update(in AdamStep step)
    {
        adam ??= new TorchAdamW(weights, gradient, parameters, step.Soap);
        return adam.Update(step);
    }

    public OptimiserState? SaveOptimiser() => adam?.Save();

    public void RestoreOptimiser(OptimiserState state)
    {
        adam?.Dispose();
        adam = new TorchAdamW(weights, gradient, parameters, soap: state.Bases.Length > 0);
        adam.Restore(state);
    }

    public void Dispose()
    {
        IDisposable?[] parts = [plan, weights, gradient, target, adam, .. domains.Values];
        foreach (var part in parts)
            part?.Dispose();
    }

    private static bool IsOutOfMemory(ExternalException e) =>
        e.Message.Contains("out of memory") || e.Message.Contains("can't allocate memory");

    // The count belongs to the calling thread, and setting it empties libtorch's cache of convolution kernels.
    private void UseThreads()
    {
        if (torch.get_num_threads() != threads)
            torch.set_num_threads(threads);
    }

    private void Run(IWorkload workload, bool differentiate)
    {
        UseThreads();
        int first = 0;
        while (first < workload.Items)
        {
            var domain = workload.DomainOf(first);
            int most = Math.Min(batch, workload.Items - first);
            int count = 1;
            while (count < most && workload.DomainOf(first + count) == domain)
                count++;
            try
            {
                // Outside inference mode, whose tensors autograd would refuse later.
                var onDevice = domains.GetValueOrDefault(domain) ?? new TorchDomain(domain, device, plan.Bases);
                using var passing = Keep(domain, onDevice) ? null : onDevice;
                RunChunk(workload, first, count, onDevice, differentiate);
            }
            catch (ExternalException e) when (IsOutOfMemory(e))
            {
                throw new InputException(
                    $"Device {device} has too little memory for {Wording.Counted(count, "sample")} at once. "
                        + "Lower --batch, --width or --layers.",
                    e);
            }
            first += count;
        }
    }

    private bool Keep(SpectralDomain domain, TorchDomain onDevice)
    {
        bool fits = domains.Count == 0 || domainBytes + onDevice.Bytes <= MostDomainBytes;
        if (fits && domains.TryAdd(domain, onDevice))
            domainBytes += onDevice.Bytes;
        return domains.ContainsKey(domain);
    }

    private void RunChunk(IWorkload workload, int first, int count, TorchDomain domain, bool differentiate)
    {
        using var mode = torch.inference_mode(!differentiate);
        using var scope = torch.NewDisposeScope();
        List<Tensor> sources = [weights];
        Tensor Load(InputKind kind, int channels)
        {
            int rowsPerFrame = kind == InputKind.Time ? 1 : domain.Nodes;
            var rows = Host.Rows((long)count * frames * rowsPerFrame, channels);
            for (int i = 0; i < count; i++)
                workload.Load(first + i, kind, Host.Part(rows, i, count));
            rows = rows.to(device);
            if (!differentiate || purpose != Purpose.InputGradient || kind != InputKind.Features)
                return rows;

            // The plan disposes of the handle that it is given.
            sources.Add(rows.requires_grad_().MoveToOtherDisposeScope(scope));
            return rows.alias();
        }

        // Autograd then joins the parameters' gradients into one flat tensor.
        var pieces = weights.split(parameters.Select(parameter => (long)parameter.Length).ToArray(), 0);
        var weightsByOffset = parameters.Select(parameter => parameter.Offset).Zip(pieces).ToDictionary();
        var output = plan.Run(new Pass(count, domain, target, weightsByOffset, Load));
        var predicted = Host.Fetch(output);
        var slope = Host.Rows(differentiate ? output.size(0) : 0, output.size(1)).zero_();
        for (int i = 0; i < count; i++)
        {
            Matrix ownSlope = differentiate ? Host.Part(slope, i, count) : default;
            workload.Score(first + i, Host.Part(predicted, i, count), ownSlope);
        }
        if (!differentiate)
            return;

        var gradients = torch.autograd.grad([output], sources, [slope.to(device)]);
        gradient.add_(gradients[0], Scalars.One);
        if (sources.Count == 1)
            return;
        var ofFeatures = Host.Fetch(gradients[1]);
        for (int i = 0; i < count; i++)
            workload.TakeFeatureGradient(first + i, Host.Part(ofFeatures, i, count));
    }
}

using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Eso.Compute.Cpu.Kernels;
using Eso.Compute.Cpu.Steps;

namespace Eso.Compute.Cpu;

/// <summary>
/// A network recorded once as stages, with a place for every number. Running it again and again allocates nothing,
/// and its size in bytes is known before any are taken.
/// </summary>
internal sealed class Plan
{
    // Each stage's scratch, and its tasks' shares, which come after that.
    private readonly List<(long Length, Shares Shares)> scratches = [];

    /// <param name="vectorBits">128, 256 or 512. A width that the processor lacks is emulated, slowly.</param>
    public Plan(INetwork network, SampleSize size, Purpose purpose, int vectorBits)
    {
        Size = size;
        Purpose = purpose;
        IOperations recorder = vectorBits switch
        {
            512 => new Recorder<Simd512>(this),
            256 => new Recorder<Simd256>(this),
            128 => new Recorder<Simd128>(this),
            _ => throw new ArgumentOutOfRangeException(nameof(vectorBits)),
        };
        Output = (CpuTensor)network.Forward(recorder);
        Steps = [.. Stages.SelectMany(stage => stage.Steps)];
        ActivationLength = new ActivationPlanner(this).Place();
    }

    /// <summary>
    /// .NET calls 512 bits accelerated only where it expects no slower clock; for dense products they pay wherever they
    /// exist.
    /// </summary>
    public static int WidestVector
    {
        get
        {
            if (Avx512F.IsSupported)
                return 512;
            return Vector256.IsHardwareAccelerated ? 256 : 128;
        }
    }

    public SampleSize Size { get; }

    public Purpose Purpose { get; }

    public bool Trains => Purpose != Purpose.Prediction;

    public List<(InputKind Kind, CpuTensor Tensor)> Inputs { get; } = [];

    public List<IStage> Stages { get; } = [];

    public Step[] Steps { get; }

    public CpuTensor Output { get; }

    /// <summary>The weights in the forms that the kernels read.</summary>
    public RegionAllocator Packed { get; } = new();

    /// <summary>The gradient in the forms that the kernels write.</summary>
    public RegionAllocator Sums { get; } = new();

    public long ActivationLength { get; }

    public long TileScratchLength { get; private set; }

    public int MostNodes(RowKind kind) => kind switch
    {
        RowKind.Frames => 1,
        RowKind.Nodes => Size.Domain.Nodes,
        _ => Size.Target!.Nodes,
    };

    public int MostRows(RowKind kind) => checked(Size.Frames * MostNodes(kind));

    public long ScratchLength(int threads) => scratches.Max(need => need.Length + need.Shares.Length(threads));

    public void NeedScratch(long shared, long perThread = 0, Shares shares = default)
    {
        scratches.Add((shared, shares));
        TileScratchLength = Math.Max(TileScratchLength, perThread);
    }
}

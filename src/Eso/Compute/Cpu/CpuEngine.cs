using System.Numerics.Tensors;
using Eso.Compute.Cpu.Steps;

namespace Eso.Compute.Cpu;

/// <summary>
/// Runs a plan one sample at a time, so memory does not grow with the batch. The team shares out a large sample's
/// tiles. Small samples have too few tiles for that, so each takes a workspace and a gradient of its own, and those
/// are added in sample order. Which way is taken depends on the sample's size alone, so the bits do not depend on the
/// number of threads.
/// </summary>
internal sealed unsafe class CpuEngine : IEngine
{
    private const long SmallSampleFloats = 24 << 20;

    // What each further thread on one small sample is worth, in cores.
    private const double FurtherThreadWorth = 0.7;

    private readonly Plan plan;
    private readonly ParameterSet parameters;
    private readonly int vectorBits;
    private readonly float[] weights, gradient;
    private readonly Arena packed, sums;
    private readonly Workspace[] spaces;
    private readonly Arena[] ownSums;
    private readonly Team outer;
    private AdamW? adam;
    private bool packedIsCurrent;
    private int nextItem, turn;

    /// <param name="threads">0 for all cores.</param>
    /// <param name="batch">How many samples a call usually brings, which bounds the number of workspaces.</param>
    /// <param name="vectorBits">0 for the widest that the processor has.</param>
    /// <param name="smallSampleFloats">
    /// The most floats that a sample's activations and gradient may take for it to count as small.
    /// </param>
    public CpuEngine(
        INetwork network, SampleSize size, Purpose purpose, int threads = 0, int batch = 1, int vectorBits = 0,
        long smallSampleFloats = SmallSampleFloats)
    {
        parameters = network.Parameters;
        this.vectorBits = vectorBits > 0 ? vectorBits : Plan.WidestVector;
        plan = new Plan(network, size, purpose, this.vectorBits);
        weights = GC.AllocateArray<float>(network.Parameters.Length, pinned: true);
        gradient = GC.AllocateArray<float>(plan.Trains ? weights.Length : 0, pinned: true);
        packed = new Arena(plan.Packed.Length);
        sums = new Arena(plan.Trains ? plan.Sums.Length : 0);

        threads = threads > 0 ? threads : Environment.ProcessorCount;
        bool small = plan.ActivationLength + plan.Sums.Length <= smallSampleFloats;
        int count = small ? BestWorkspaceCount(threads, batch) : 1;
        spaces = [.. Enumerable.Range(0, count).Select(_ => new Workspace(plan, packed, threads / count))];
        ownSums = small && plan.Trains ? [.. spaces.Select(_ => new Arena(plan.Sums.Length))] : [];
        outer = new Team(count);
    }

    /// <summary>For measuring: each stage runs on the last sample's data.</summary>
    internal (IReadOnlyList<IStage> Stages, Workspace Space) Parts => (plan.Stages, spaces[0]);

    private Team WidestTeam => outer.Size >= spaces[0].Team.Size ? outer : spaces[0].Team;

    /// <summary>What the constructor would take.</summary>
    public static long Bytes(INetwork network, SampleSize size, Purpose purpose, int threads, int batch)
    {
        var plan = new Plan(network, size, purpose, Plan.WidestVector);
        threads = threads > 0 ? threads : Environment.ProcessorCount;
        bool small = plan.ActivationLength + plan.Sums.Length <= SmallSampleFloats;
        int count = small ? BestWorkspaceCount(threads, batch) : 1;
        int copiesOfSums = small ? 1 + count : 1;
        long spaces = count * (plan.ActivationLength + plan.ScratchLength(threads / count));
        long tiles = threads * plan.TileScratchLength;
        long gradients = plan.Trains ? network.Parameters.Length + copiesOfSums * plan.Sums.Length : 0;
        return sizeof(float) * (network.Parameters.Length + plan.Packed.Length + spaces + tiles + gradients);
    }

    public void SetWeights(ReadOnlySpan<float> weights)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Length, this.weights.Length);
        weights.CopyTo(this.weights);
        packedIsCurrent = false;
    }

    public void GetWeights(Span<float> weights) => this.weights.CopyTo(weights);

    public void GetGradient(Span<float> gradient) => this.gradient.CopyTo(gradient);

    public void SetGradient(ReadOnlySpan<float> gradient) => gradient.CopyTo(this.gradient);

    public void Predict(IWorkload workload) => Run(workload, differentiate: false);

    public void Differentiate(IWorkload workload)
    {
        if (!plan.Trains)
            throw new InvalidOperationException("This engine was made for prediction alone.");
        Arena.Clear(sums.Data, plan.Sums.Length);
        Run(workload, differentiate: true);
        Unpack();
    }

    public double Update(in AdamStep step)
    {
        packedIsCurrent = false;
        adam ??= CreateOptimiser(step.Soap);
        return adam.Update(WidestTeam, step);
    }

    public OptimiserState? SaveOptimiser() => adam?.Save();

    public void RestoreOptimiser(OptimiserState state)
    {
        adam = CreateOptimiser(soap: state.Bases.Length > 0);
        adam.Restore(state);
    }

    public void Dispose()
    {
        outer.Dispose();
        IDisposable[] parts = [.. spaces, .. ownSums, packed, sums];
        foreach (var part in parts)
            part.Dispose();
    }

    internal void Pack()
    {
        WidestTeam.For(
            plan.Steps.Length, this, static (engine, step, _) => engine.plan.Steps[step].Pack(engine.Buffers));
        packedIsCurrent = true;
    }

    internal void Unpack()
    {
        Array.Clear(gradient);
        WidestTeam.For(
            plan.Steps.Length, this, static (engine, step, _) => engine.plan.Steps[step].Unpack(engine.Buffers));
    }

    private WeightBuffers Buffers
    {
        get
        {
            // Both arrays are pinned for life.
            fixed (float* flatWeights = weights, flatGradient = gradient)
                return new(flatWeights, packed.Data, sums.Data, flatGradient);
        }
    }

    // The count that takes the least time for a batch.
    private static int BestWorkspaceCount(int threads, int batch)
    {
        return Enumerable.Range(1, Math.Clamp(batch, 1, threads)).MinBy(Time);

        double Time(int count)
        {
            int rounds = (batch + count - 1) / count;
            int threadsEach = threads / count;
            return rounds / (1 + FurtherThreadWorth * (threadsEach - 1));
        }
    }

    private AdamW CreateOptimiser(bool soap)
    {
        var preconditioned = parameters.All.Where(parameter => soap && AdamStep.SoapAxes(parameter).Length > 0);
        var soaps = preconditioned.Select(parameter => (parameter, Soap.For(parameter, vectorBits)));
        return new AdamW(weights, gradient, WidestTeam.Size, [.. soaps]);
    }

    private void Run(IWorkload workload, bool differentiate)
    {
        if (!packedIsCurrent)
            Pack();
        nextItem = 0;
        turn = 0;
        var job = (Engine: this, workload, differentiate);
        outer.For(spaces.Length, job, static (job, space, _) =>
            job.Engine.TakeItems(space, job.workload, job.differentiate));
    }

    private void TakeItems(int index, IWorkload workload, bool differentiate)
    {
        var space = spaces[index];
        bool inTurn = differentiate && ownSums.Length > 0;
        for (int item = ClaimItem(); item < workload.Items; item = ClaimItem())
        {
            // The first item finds the total still zero, and so can work in it.
            bool apart = inTurn && item > 0;
            space.Sums = apart ? ownSums[index].Data : sums.Data;
            try
            {
                if (apart)
                    Arena.Clear(space.Sums, plan.Sums.Length);
                RunItem(space, workload, item, differentiate);
            }
            finally
            {
                // Even after a failure, so that later items do not wait for ever.
                if (inTurn)
                    AddInTurn(space.Sums, item);
            }
        }
    }

    private int ClaimItem() => Interlocked.Increment(ref nextItem) - 1;

    private void RunItem(Workspace space, IWorkload workload, int item, bool differentiate)
    {
        space.Enter(workload.DomainOf(item));
        foreach (var (kind, input) in plan.Inputs)
            workload.Load(item, kind, space.Value(input));
        foreach (var stage in plan.Stages)
            stage.Forward(space);
        workload.Score(item, space.Value(plan.Output), differentiate ? space.Gradient(plan.Output) : default);
        if (!differentiate)
            return;
        for (int i = plan.Stages.Count - 1; i >= 0; i--)
            plan.Stages[i].Backward(space);
        foreach (var (_, input) in plan.Inputs)
        {
            if (input.NeedsGradient)
                workload.TakeFeatureGradient(item, space.Gradient(input));
        }
    }

    private void AddInTurn(float* own, int item)
    {
        for (int spins = 0; Volatile.Read(ref turn) != item; spins++)
            Team.Pause(spins);
        var total = new Span<float>(sums.Data, (int)plan.Sums.Length);
        if (own != sums.Data)
            TensorPrimitives.Add(total, new Span<float>(own, total.Length), total);
        Volatile.Write(ref turn, item + 1);
    }
}

using Eso.Compute.Cpu.Steps;

namespace Eso.Compute.Cpu;

/// <summary>
/// Gives each tensor's value and gradient a place in the workspace, and reuses a place once its stage has ended and
/// nothing will read it. Training keeps the values that the backward pass reads.
/// What only passes between the steps of one fused stage gets just a tile, which stays in cache.
/// </summary>
internal sealed class ActivationPlanner(Plan plan)
{
    private readonly RegionAllocator allocator = new();
    private readonly List<(CpuTensor Like, long Offset)> free = [];
    private readonly HashSet<CpuTensor> remembered = plan.Trains ? [.. plan.Steps.SelectMany(s => s.Remembered)] : [];

    /// <summary>Returns the floats needed.</summary>
    public long Place()
    {
        foreach (var stage in plan.Stages.OfType<ITiledStage>())
            PlaceLocals(stage);
        PlaceValues();
        if (plan.Trains)
            PlaceGradients();
        return allocator.Length;
    }

    private void PlaceLocals(ITiledStage stage)
    {
        var otherSteps = plan.Stages.Where(other => other != stage).SelectMany(other => other.Steps);
        var readElsewhere = otherSteps.SelectMany(step => step.Inputs).ToHashSet();
        var tiles = new RegionAllocator();
        foreach (var step in stage.Steps.OfType<RowStep>())
        {
            foreach (var output in step.Outputs)
            {
                if (output == plan.Output || readElsewhere.Contains(output))
                    continue;
                long offset = tiles.Add(stage.TileRows, output.Channels, output.Stride).Offset;
                if (!remembered.Contains(output))
                {
                    output.ValueIsLocal = true;
                    output.ValueOffset = offset;
                }
                if (plan.Trains && !step.ReadsOtherRows && stage.Steps.Any(reader => reader.Inputs.Contains(output)))
                {
                    output.GradientIsLocal = true;
                    output.GradientOffset = offset;
                }
            }
        }
        plan.NeedScratch(0, tiles.Length);
    }

    private void PlaceValues()
    {
        foreach (var (_, input) in plan.Inputs)
            input.ValueOffset = Fresh(input);
        var live = new List<CpuTensor>();
        for (int i = 0; i < plan.Stages.Count; i++)
        {
            var outputs = plan.Stages[i].Steps.SelectMany(step => step.Outputs);
            foreach (var output in outputs.Where(output => !output.ValueIsLocal))
            {
                output.ValueOffset = Take(output);
                if (!remembered.Contains(output))
                    live.Add(output);
            }
            var laterSteps = plan.Stages.Skip(i + 1).SelectMany(stage => stage.Steps);
            var needed = laterSteps.SelectMany(step => step.Inputs).ToHashSet();
            foreach (var done in live.Where(tensor => !needed.Contains(tensor) && tensor != plan.Output))
                free.Add((done, done.ValueOffset));
            live.RemoveAll(tensor => !needed.Contains(tensor));
        }
    }

    private void PlaceGradients()
    {
        plan.Output.GradientOffset = Fresh(plan.Output);
        HashSet<CpuTensor> written = [plan.Output];
        foreach (var stage in Enumerable.Reverse(plan.Stages))
        {
            foreach (var step in stage.Steps.Reverse())
            {
                // The gradient of a result that nothing uses is fresh memory, which stays zero.
                foreach (var unused in step.Outputs.Where(output => output.NeedsGradient && !written.Contains(output)))
                    unused.GradientOffset = Fresh(unused);
                foreach (var input in step.Inputs.Distinct().Where(input => input.NeedsGradient))
                {
                    if (!written.Add(input))
                        step.MarkAddsTo(input);
                    else if (!input.GradientIsLocal)
                        input.GradientOffset = Take(input);
                }
            }
            var outputs = stage.Steps.SelectMany(step => step.Outputs);
            foreach (var done in outputs.Where(output => written.Contains(output) && !output.GradientIsLocal))
                free.Add((done, done.GradientOffset));
        }

        // Only products skip a gradient that nobody wants; other steps need somewhere to put it.
        // That of unused features stays zero.
        var read = plan.Steps.SelectMany(step => step.Inputs).Concat(plan.Inputs.Select(input => input.Tensor));
        foreach (var unwanted in read.Where(tensor => written.Add(tensor) && !tensor.GradientIsLocal))
            unwanted.GradientOffset = Fresh(unwanted);
    }

    private long Take(CpuTensor tensor)
    {
        // The last one freed is the likeliest to be in cache still.
        int index = free.FindLastIndex(place => SameShape(place.Like, tensor));
        if (index < 0)
            return Fresh(tensor);
        long offset = free[index].Offset;
        free.RemoveAt(index);
        return offset;
    }

    private long Fresh(CpuTensor tensor) =>
        allocator.Add(plan.MostRows(tensor.Rows), tensor.Channels, tensor.Stride).Offset;

    private static bool SameShape(CpuTensor a, CpuTensor b) =>
        a.Rows == b.Rows && a.Channels == b.Channels && a.Stride == b.Stride;
}

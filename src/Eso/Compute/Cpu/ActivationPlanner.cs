using Eso.Compute.Cpu.Steps;

namespace Eso.Compute.Cpu;

/// <summary>
/// Gives each tensor's value and gradient a place in the workspace, and reuses a place once its stage has ended and nothing will read it.
/// Training keeps all values for the backward pass.
/// What only passes between the steps of one fused stage gets just a tile, which stays in cache.
/// </summary>
internal sealed class ActivationPlanner(Plan plan)
{
    private readonly Layout layout = new();
    private readonly List<(CpuTensor Like, long Offset)> free = [];

    /// <summary>Returns the floats needed.</summary>
    public long Place()
    {
        foreach (var stage in plan.Stages.OfType<ITiledStage>())
            PlaceLocals(stage);
        PlaceValues();
        if (plan.Trains)
            PlaceGradients();
        return layout.Length;
    }

    private void PlaceLocals(ITiledStage stage)
    {
        var readElsewhere = plan.Stages.Where(other => other != stage).SelectMany(other => other.Steps)
            .SelectMany(step => step.Inputs).ToHashSet();
        var tiles = new Layout();
        foreach (var step in stage.Steps.OfType<RowStep>())
        {
            foreach (var output in step.Outputs.Where(output => output != plan.Output && !readElsewhere.Contains(output)))
            {
                long offset = tiles.Add(stage.TileRows, output.Channels, output.Stride).Offset;
                if (!plan.Trains)
                    (output.ValueIsLocal, output.ValueOffset) = (true, offset);
                else if (!step.ReadsOtherRows && stage.Steps.Any(reader => reader.Inputs.Contains(output)))
                    (output.GradientIsLocal, output.GradientOffset) = (true, offset);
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
            foreach (var output in plan.Stages[i].Steps.SelectMany(step => step.Outputs).Where(output => !output.ValueIsLocal))
            {
                output.ValueOffset = Take(output);
                live.Add(output);
            }
            if (plan.Trains)
                continue;
            var needed = plan.Stages.Skip(i + 1).SelectMany(stage => stage.Steps).SelectMany(step => step.Inputs).ToHashSet();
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
            foreach (var done in stage.Steps.SelectMany(step => step.Outputs)
                .Where(output => written.Contains(output) && !output.GradientIsLocal))
                free.Add((done, done.GradientOffset));
        }

        // Only products skip a gradient that nobody wants; other steps need somewhere to put it. That of unused features stays zero.
        var read = plan.Steps.SelectMany(step => step.Inputs).Concat(plan.Inputs.Select(input => input.Tensor));
        foreach (var unwanted in read.Where(tensor => written.Add(tensor) && !tensor.GradientIsLocal))
            unwanted.GradientOffset = Fresh(unwanted);
    }

    private long Take(CpuTensor tensor)
    {
        // The last one freed is the likeliest to be in cache still.
        int index = free.FindLastIndex(place => place.Like.Rows == tensor.Rows && place.Like.Channels == tensor.Channels
            && place.Like.Stride == tensor.Stride);
        if (index < 0)
            return Fresh(tensor);
        long offset = free[index].Offset;
        free.RemoveAt(index);
        return offset;
    }

    private long Fresh(CpuTensor tensor) => layout.Add(plan.MostRows(tensor.Rows), tensor.Channels, tensor.Stride).Offset;
}

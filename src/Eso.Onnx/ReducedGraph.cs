using Eso.Data;
using Eso.Predictors.Reduced;

namespace Eso.Onnx;

/// <summary>
/// A <see cref="ReducedPredictor"/> as a graph, all in float64. Scores, a kernel's inputs and coefficients are each
/// [samples, count].
/// </summary>
/// <remarks>
/// A kernel's weights can be huge and cancel, which magnifies any rounding. So distances come from differences, and
/// no matrix product adjoins a product with one number, which ONNX Runtime would fuse into a float32 attribute.
/// </remarks>
internal sealed class ReducedGraph(ModelGraph model, ReducedPredictor predictor)
{
    private readonly Graph graph = model.Graph;
    private readonly Schema schema = model.Schema;

    public string Prediction() => schema.IsRollout ? Rollout() : Pass(model.Inputs(0, model.SourceFrames()), null);

    // A step sees the inputs of its last given frame, and gives the change from that frame.
    private string Rollout()
    {
        var series = model.History();
        for (int step = 0; step < schema.Horizon; step++)
        {
            string change = Pass(model.Inputs(step + schema.History - 1, 1), graph.Concat(1, [.. series[step..]]));
            series.Add(graph.Add(series[^1], change));
        }
        return graph.Concat(1, [.. series[schema.History..]]);
    }

    private string Pass(string? inputs, string? history)
    {
        string Encoded(InputBlock block) => Scores(block, block.IsHistory ? history! : inputs!);
        string scores = graph.Concat(1, [.. predictor.Blocks.Select(Encoded)]);
        return graph.Concat(-1, [.. schema.Fields.Zip(predictor.Fields, (field, own) => Values(field, own, scores))]);
    }

    private string Scores(InputBlock block, string given)
    {
        string own = graph.Slice(block.IsUniform ? graph.Slice(given, 2, 0, 1) : given, -1, block.First, block.Count);
        return block.Basis is { Modes: var modes }
            ? graph.MatMul(graph.Reshape(own, -1, modes.Columns), graph.Matrix(modes, transposed: true))
            : graph.Reshape(graph.Slice(own, 1, 0, 1), -1, block.Count);
    }

    private string Values(Field field, ReducedField reduced, string scores)
    {
        string coefficients = reduced.Regressors.Select(one => Coefficients(one, scores)).Aggregate(graph.Add);
        string values = graph.MatMul(coefficients, graph.Matrix(reduced.Basis.Modes));
        int[] shape = [predictor.Frames, predictor.OutputNodes, field.Components];
        return field.Location == Location.Run
            ? graph.Expand(graph.Reshape(values, -1, 1, 1, field.Components), [1, .. shape])
            : graph.Reshape(values, [-1, .. shape]);
    }

    private string Coefficients(Regressor regressor, string scores)
    {
        var (count, inputs) = (regressor.Points.Rows, regressor.Points.Columns);
        string x = graph.Reshape(Scaled(regressor.Scaling, scores), -1, inputs, 1);
        string points = graph.Matrix(regressor.Points, transposed: true);
        string products = graph.Reshape(graph.MatMul(graph.Reshape(x, -1, 1, inputs), points), -1, count);

        // [samples, inputs, points], shared by the processes. Linear ones have no use for it.
        string? squares = null;
        string Outputs(GaussianProcess process)
        {
            var kernel = process.Kernel;
            string trend = graph.Vector([.. Enumerable.Repeat(kernel.Trend, count)]);
            string row = graph.Add(graph.Scalar(1), graph.Mul(products, trend));
            if (kernel.Shape != KernelShape.Linear)
            {
                squares ??= Squared(graph.Sub(x, points));
                string separations = graph.MatMul(graph.Doubles(kernel.Rates, [1, inputs]), squares);
                row = graph.Add(row, Shape(kernel.Shape, graph.Reshape(separations, -1, count)));
            }
            return graph.Add(graph.MatMul(row, graph.Matrix(process.Weights)), graph.Vector(process.Mean));
        }
        string outputs = graph.Concat(1, [.. regressor.Processes.Select(Outputs)]);
        if (regressor.SplitsSize)
        {
            int modes = regressor.Processes.Sum(process => process.Mean.Length) - 1;
            string size = graph.Apply("Exp", [graph.Slice(outputs, 1, modes, 1)]);
            outputs = graph.Mul(graph.Slice(outputs, 1, 0, modes), size);
        }
        return regressor.Weight == 1 ? outputs : graph.Mul(outputs, graph.Scalar(regressor.Weight));
    }

    private string Scaled(InputScaling scaling, string scores)
    {
        string centred = graph.Sub(Warped(scores, scaling.Floors), graph.Vector(scaling.Centres));
        return graph.Mul(centred, graph.Vector(scaling.Gains));
    }

    // log max(x, floor) + min(x − floor, 0) / floor. The other scores go in as x = floor = 1, which gives 0.
    private string Warped(string scores, double[] floors)
    {
        if (!floors.Any(floor => floor > 0))
            return scores;
        var (chosen, others) = graph.Masks(floors.Length, j => floors[j] > 0);
        string x = graph.Add(graph.Mul(scores, chosen), others);
        string floor = graph.Vector(Array.ConvertAll(floors, own => own > 0 ? own : 1));
        string logarithm = graph.Apply("Log", [graph.Apply("Max", [x, floor])]);
        string line = graph.Apply("Div", [graph.Apply("Min", [graph.Sub(x, floor), graph.Scalar(0)]), floor]);
        return graph.Add(graph.Mul(scores, others), graph.Add(logarithm, line));
    }

    // φ(s), as in Kernel.At.
    private string Shape(KernelShape shape, string s)
    {
        if (shape == KernelShape.Gauss)
            return graph.Apply("Exp", [graph.Mul(s, graph.Scalar(-0.5))]);
        string r = graph.Apply("Sqrt", [graph.Mul(s, graph.Scalar(shape == KernelShape.Matern3 ? 3 : 5))]);
        string polynomial = graph.Add(graph.Scalar(1), r);
        if (shape == KernelShape.Matern5)
            polynomial = graph.Add(polynomial, graph.Apply("Div", [Squared(r), graph.Scalar(3)]));
        return graph.Mul(polynomial, graph.Apply("Exp", [graph.Apply("Neg", [r])]));
    }

    private string Squared(string x) => graph.Mul(x, x);
}

using Eso.Models;
using Eso.Predictors.Neural;

namespace Eso.Tests;

/// <summary>Reaches into a model whose predictor is a network.</summary>
internal static class ModelParts
{
    extension(Model model)
    {
        /// <summary>A copy.</summary>
        public float[] Weights => [.. ((NeuralPredictor)model.Predictor).Weights];

        public NeuralOperator Operator => ((NeuralPredictor)model.Predictor).Operator;

        public Model WithWeights(Func<float, float> change) =>
            model with { Predictor = new NeuralPredictor(model.Operator, [.. model.Weights.Select(change)]) };
    }
}

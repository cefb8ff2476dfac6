// A heated rod with cold ends obeys −(k u′)′ = 1. This learns the map from log k to the temperature u,
// and then recovers an unknown k from seven thermometers, by descending the model's gradient.
using Eso;

const int Nodes = 33, Runs = 400, Waves = 4;
var random = new Random(1);

double[][] rods = [.. Enumerable.Range(0, Runs).Select(_ => RandomRod())];
var runs = new Samples
{
    Inputs = [new ArrayData(rods.SelectMany(rod => rod).ToArray(), Runs, Nodes)],
    Targets = [new ArrayData(rods.SelectMany(Solve).ToArray(), Runs, Nodes)],
};
var model = Surrogate.Train(runs, new TrainingOptions { Epochs = 20, Settings = { ["layers"] = "3", ["modes"] = "8" } });
Console.WriteLine($"The model's test error is {model.TestError:P2}.");

double[] unknown = RandomRod(), amplitudes = new double[Waves], velocity = new double[Waves];
var measured = new ArrayData(Solve(unknown), 1, Nodes);
var thermometers = new ArrayData(Enumerable.Range(0, Nodes).Select(i => i % 4 == 0 && i % 32 > 0 ? 1.0 : 0).ToArray(), Nodes);
for (int step = 0; step < 400; step++)
{
    var guess = new Samples { Inputs = [new ArrayData(Rod(amplitudes), 1, Nodes)], Targets = [measured] };
    double[] slopes = model.GradientOfMisfit(guess, thermometers).Inputs[0].Values;
    // The chain rule from the nodes to the amplitudes, and a step with momentum.
    for (int j = 0; j < Waves; j++)
    {
        velocity[j] = 0.85 * velocity[j] - 20 * slopes.Select((slope, i) => slope * Wave(j, i)).Sum();
        amplitudes[j] += velocity[j];
    }
}

double error = Math.Sqrt(Rod(amplitudes).Zip(unknown, (a, b) => (a - b) * (a - b)).Sum() / unknown.Sum(b => b * b));
Console.WriteLine($"The recovered log k is within {error:P1} of the unknown one.");
return error < 0.1 ? 0 : 1;

static double Wave(int j, int node) => double.CosPi(j * node / (Nodes - 1.0));

static double[] Rod(double[] amplitudes) => [.. Enumerable.Range(0, Nodes).Select(i => amplitudes.Select((a, j) => a * Wave(j, i)).Sum())];

double[] RandomRod() => Rod([.. Enumerable.Range(0, Waves).Select(_ => 0.8 * (random.NextDouble() - 0.5))]);

// k u′ = c − x, with the c that brings u back to 0.
static double[] Solve(double[] logK)
{
    double h = 1.0 / (Nodes - 1);
    var cells = Enumerable.Range(0, Nodes - 1)
        .Select(i => (X: (i + 0.5) * h, Resistance: h * Math.Exp(-(logK[i] + logK[i + 1]) / 2))).ToArray();
    double c = cells.Sum(cell => cell.X * cell.Resistance) / cells.Sum(cell => cell.Resistance);
    return [.. Enumerable.Range(0, Nodes).Select(i => cells.Take(i).Sum(cell => (c - cell.X) * cell.Resistance))];
}

using System.Globalization;
using Eso.Compute;
using Eso.Geometry;
using Eso.Networks;
using Eso.Predictors.Neural;
using Eso.Problems;
using Eso.Settings;
using Tomlyn;
using Tomlyn.Model;

namespace Eso.Cli.Benchmarks;

/// <summary>A preset's network, on a synthetic domain as large as that of its data.</summary>
internal sealed class BenchCase
{
    public const string Default = "default";

    private const string Small = "small";
    private const string SmallSettings =
        "width = 32\nlayers = 4\nheads = 2\nmodes = 32\npositions = 'basis'\nbatch = 4";

    // The network that `eso train` chooses for a minute on Darcy flow.
    private const string DefaultSettings =
        "width = 16\nlayers = 8\nheads = 1\nmodes = 32\nmodal = 'basis'\nbatch = 2";

    // What the data files decide, and so the presets do not say.
    private static readonly Dictionary<string, DataShape> Data = new()
    {
        [Default] = new(85, 85),
        [Small] = new(43, 43),
        ["darcy"] = new(85, 85),
        ["navier-stokes"] = new(64, 64, Inputs: 10),
        ["airfoil"] = new(221, 51, Inputs: 2),
        ["plasticity"] = new(101, 31, Outputs: 4),
        ["irregular-darcy"] = new(2290),
        ["pipe-turbulence"] = new(2673),
        ["heat-transfer"] = new(186, TargetNodes: 7199),
        ["composite"] = new(8232),
        ["blood-flow"] = new(1656, Inputs: 6, Outputs: 3, Frames: 121),
    };

    private readonly DataShape data;
    private readonly RunSettings settings;
    private readonly Grid? grid;
    private readonly int targetNodes;

    /// <param name="scale">Multiplies the number of nodes.</param>
    public BenchCase(string name, int? batch = null, double scale = 1)
    {
        data = Data.GetValueOrDefault(name)
            ?? throw new InputException($"There is no case '{name}'. {Spelling.Suggest(name, Data.Keys)}");
        settings = WithoutFiles(name switch
        {
            Default => DefaultSettings,
            Small => SmallSettings,
            _ => Presets.Text(name),
        });
        Name = name;
        Batch = batch ?? settings.Batch!.Value;
        Scale = scale;
        if (!(scale is > 0 and <= 100))
        {
            throw new InputException(
                FormattableString.Invariant($"--scale cannot be {scale}. Give a factor above 0 and at most 100."));
        }
        if (Batch > 10_000)
            throw new InputException($"--batch cannot be {Batch} here. Give at most 10000.");
        int Times(int count, double factor) => (int)Math.Round(count * factor);
        double sideScale = Math.Sqrt(scale);
        grid = data.Columns == 0 ? null : new Grid(Times(data.Rows, sideScale), Times(data.Columns, sideScale));
        Nodes = grid?.Nodes ?? Times(data.Rows, scale);
        targetNodes = Times(data.TargetNodes, scale);
        if (Nodes < settings.Modes)
        {
            throw new InputException(
                $"--scale leaves {name} with {Nodes} nodes for its {settings.Modes} modes. Give a larger one.");
        }
    }

    public static string[] Usual => [Default, Small, "darcy", "navier-stokes", "irregular-darcy", "composite"];

    public string Name { get; }

    public int Batch { get; }

    public double Scale { get; }

    public int Nodes { get; }

    /// <summary>The passes of the network in one step: a rollout makes several for each sample.</summary>
    public int Passes => Batch * (settings.Unroll ?? 1);

    public Trial CreateTrial() =>
        Name == Default ? WholeTrial.Of(settings, grid!, Batch) : new BareTrial(CreateNetwork(), CreateSize());

    public INetwork CreateNetwork()
    {
        const int Dimensions = 2;
        var options = settings.NetworkOptions();
        var signature = new Signature(
            data.Inputs + PositionFeatures.Count(options.Domain, Dimensions), data.Outputs,
            grid is null ? 0 : Dimensions, options.Time is not null, options.GeometryGate ? Dimensions : 0);
        return options.CreateNetwork(signature, grid);
    }

    public SampleSize CreateSize()
    {
        var domain = grid is null ? Mesh(Nodes) : SpectralDomain.Of(grid, settings.Modes!.Value);
        var targetDomain = targetNodes > 0 ? Mesh(targetNodes) : null;
        return new SampleSize(domain, data.Frames, targetDomain);
    }

    /// <summary>
    /// A generous guess at what libtorch holds for one pass: in each live block, two gates and some thirty hidden
    /// states.
    /// </summary>
    public double TorchBytesPerPass(Purpose purpose)
    {
        int liveBlocks = purpose == Purpose.Prediction ? 1 : settings.Layers!.Value + 2;
        int modes = settings.Modes!.Value + (settings.TimeModes ?? 0);
        double perNode = 2.0 * settings.Heads!.Value * modes + 30 * settings.Width!.Value;
        return 1.3 * sizeof(float) * liveBlocks * perNode * data.Frames * Math.Max(Nodes, targetNodes);
    }

    private static RunSettings WithoutFiles(string toml)
    {
        var settings = new RunSettings();
        foreach (var (key, value) in TomlSerializer.Deserialize<TomlTable>(toml)!)
        {
            if (Setting.All.FirstOrDefault(setting => setting.Name == key) is { NamesFiles: false } setting)
            {
                object?[] items = value is TomlArray list ? [.. list] : [value];
                string[] words = Array.ConvertAll(items, item => Convert.ToString(item, CultureInfo.InvariantCulture)!);
                settings = setting.With(settings, words);
            }
        }
        return settings;
    }

    // Nodes in rows of √N, each with the 8 around it, as on a mesh that is numbered well.
    private SpectralDomain Mesh(int nodes)
    {
        int row = (int)Math.Sqrt(nodes), modes = settings.Modes!.Value;
        int[] offsets = [-row - 1, -row, -row + 1, -1, 1, row - 1, row, row + 1];
        IEnumerable<int> Around(int node) => offsets.Select(offset => (node + offset + nodes) % nodes);
        int[] table = [.. Enumerable.Range(0, nodes).SelectMany(Around)];
        var coveringGrid = new Grid(nodes / row + 1, row);
        var basis = GridBasis.Evaluate(coveringGrid, modes)[..(nodes * modes)];
        return new SpectralDomain(basis, Neighbours.OfTable(table, nodes));
    }

    /// <param name="Rows">Of a grid; or, without columns, the nodes of a mesh.</param>
    private sealed record DataShape(
        int Rows, int Columns = 0, int Inputs = 1, int Outputs = 1, int Frames = 1, int TargetNodes = 0);
}

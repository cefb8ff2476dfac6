using System.Runtime.InteropServices;
using Eso.Data;
using Eso.Formats;
using Eso.Geometry;
using Eso.Predictors.Neural;

namespace Eso.Storage;

/// <summary>A neural predictor's tensors in the model file: its weights, normalisers and bases.</summary>
internal static class NeuralFile
{
    public static void Add(SafeTensors file, NeuralPredictor predictor)
    {
        var (network, weights) = predictor;
        foreach (var parameter in network.Network.Parameters.All)
            file.Add(parameter.Name, parameter.Shape, weights.AsSpan(parameter.Offset, parameter.Length).ToArray());
        Add(file, "input", network.Normalisers.Inputs);
        Add(file, "history", network.Normalisers.History);
        Add(file, "target", network.Normalisers.Outputs);
        Add(file, "domain", network.Domain, network.Options.Domain);
        Add(file, "target_domain", network.TargetDomain, network.Options.Domain);
    }

    public static NeuralPredictor Read(SafeTensors file, NetworkOptions options, Schema schema)
    {
        var network = new NeuralOperator(
            options, schema,
            ReadDomain(file, "domain", schema.Domain, options.Domain),
            ReadDomain(file, "target_domain", schema.TargetDomain, options.Domain.ForTargets),
            new Normalisers(ReadScales(file, "input"), ReadScales(file, "history"), ReadScales(file, "target")));
        var weights = new float[network.Network.Parameters.Length];
        foreach (var parameter in network.Network.Parameters.All)
            file.Floats(parameter.Name, parameter.Shape).CopyTo(parameter.In(weights));
        return new NeuralPredictor(network, ImmutableCollectionsMarshal.AsImmutableArray(weights));
    }

    private static void Add(SafeTensors file, string name, Normaliser normaliser)
    {
        file.Add($"{name}.mean", normaliser.Shape, normaliser.Mean);
        file.Add($"{name}.scale", normaliser.Shape, normaliser.Scale);
    }

    // A grid's basis is a formula, and is stored only if the user supplied another.
    private static void Add(SafeTensors file, string name, NetworkDomain? domain, DomainOptions options)
    {
        if (domain is not { Spectral: var spectral })
            return;
        if (domain.Grid is null || options.HasOwnBasis)
            file.Add($"{name}.basis", [domain.Nodes, spectral.Modes], spectral.Basis);
        if (domain.Grid is null)
            file.Add($"{name}.neighbours", [domain.Nodes, spectral.Neighbours.Most], spectral.Neighbours.Index);
    }

    private static Normaliser ReadScales(SafeTensors file, string name)
    {
        int[] shape = file.Shape($"{name}.mean");
        return new Normaliser(shape, file.Doubles($"{name}.mean"), file.Doubles($"{name}.scale", shape));
    }

    private static NetworkDomain? ReadDomain(SafeTensors file, string name, Domain? domain, DomainOptions options)
    {
        if (domain is null)
            return null;
        float[] Basis() => file.Floats($"{name}.basis", domain.Nodes, options.Modes);
        if (domain.Grid is not null)
            return NetworkDomain.OnGrid(domain, domain.Grid, options, options.HasOwnBasis ? Basis() : null);
        if (file.Shape($"{name}.neighbours")[0] != domain.Nodes)
            throw new InvalidDataException($"'{name}.neighbours' does not have a row for each node.");
        int[] table = DomainFile.NodeNumbers(file, $"{name}.neighbours", domain.Nodes);
        return new NetworkDomain(domain, new SpectralDomain(Basis(), Neighbours.OfTable(table, domain.Nodes)), options);
    }
}

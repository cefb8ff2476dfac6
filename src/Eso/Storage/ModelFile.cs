using System.Text.Json;
using Eso.Data;
using Eso.Evaluation;
using Eso.Formats;
using Eso.Models;
using Eso.Predictors;
using Eso.Predictors.Neural;
using Eso.Predictors.Reduced;
using Eso.Settings;

namespace Eso.Storage;

/// <summary>A model as one safetensors file, laid out as docs/model-file.md says.</summary>
internal static class ModelFile
{
    public const int FormatVersion = 2;

    private const string Shares = "blend.shares";

    public static void Save(Model model, string path) => Pack(model).Save(path);

    public static SafeTensors Pack(Model model)
    {
        var file = new SafeTensors();
        file.Metadata["format"] = "eso";
        file.Metadata["format_version"] = $"{FormatVersion}";
        file.Metadata["settings"] = SettingsJson.Text(model.Settings.WithoutFolders());
        SchemaFile.Add(file, model.Schema);
        Add(file, model.Predictor);
        Add(file, model.Calibration);
        return file;
    }

    public static Model Load(string path) => Load(path, (_, model) => model);

    /// <param name="finish">Reads what else the file holds.</param>
    public static T Load<T>(string path, Func<SafeTensors, Model, T> finish)
    {
        var file = SafeTensors.Load(path);
        if (file.Metadata.GetValueOrDefault("format") != "eso" || VersionOf(file) is not int version)
        {
            throw new InputException(
                $"{path} is a safetensors file, but not an eso model. Give a file that `eso train` wrote.");
        }
        if (version > FormatVersion)
        {
            throw new InputException(
                $"{path} has format version {version}, and this eso reads up to version {FormatVersion}. "
                + "Install a newer eso.");
        }

        // A missing tensor is named before the checksum is blamed, and a bad checksum explains any other fault.
        T result;
        try
        {
            result = finish(file, Read(file, version));
        }
        catch (Exception e) when (e is not InputException || !e.Message.Contains(path, StringComparison.Ordinal))
        {
            file.Verify();
            throw new InputException($"{path} is damaged: {e.Message} Restore it from a copy, or train again.", e);
        }
        file.Verify();
        return result;
    }

    public static int? VersionOf(SafeTensors file) =>
        int.TryParse(file.Metadata.GetValueOrDefault("format_version"), out int version) ? version : null;

    private static Model Read(SafeTensors file, int version)
    {
        var settings = SettingsJson.Read(JsonElement.Parse(file.Metadata["settings"]));
        // A NORM or FNO that does not state its head has one of four times its width.
        if (settings.Model.IsModal() && settings.DecoderWidth is null)
            settings = settings with { DecoderWidth = 4 * settings.Width };
        var schema = SchemaFile.Read(file, settings, version == 1 ? Format1.SourceNames(settings) : null);
        var predictor = ReadPredictor(file, settings, schema);

        int[] ranges = [schema.InputChannels + schema.Channels(Role.Series), InputRange.Statistics.Length];
        var range = new InputRange(file.Doubles("trust.low", ranges), file.Doubles("trust.high", ranges));
        double[] errors = file.Doubles("trust.errors");
        int fields = schema.Fields.Count;
        double[][] fieldErrors = version == 1
            ? Format1.FieldErrors(errors, fields)
            : [.. Enumerable.Range(0, fields).Select(field => file.Doubles($"trust.errors.{field}"))];
        return new Model(settings, schema, predictor, new Calibration(range, errors, fieldErrors));
    }

    private static IPredictor ReadPredictor(SafeTensors file, RunSettings settings, Schema schema)
    {
        NeuralPredictor Network() => NeuralFile.Read(file, settings.NetworkOptions(), schema);
        if (!ReducedFile.IsIn(file))
            return Network();
        var reduced = ReducedFile.Read(file, schema);
        return file.Contains(Shares)
            ? new BlendedPredictor(Network(), reduced, file.Doubles(Shares, schema.Fields.Count))
            : reduced;
    }

    private static void Add(SafeTensors file, IPredictor predictor)
    {
        switch (predictor)
        {
            case BlendedPredictor(var network, var reduced, var shares):
                NeuralFile.Add(file, network);
                ReducedFile.Add(file, reduced);
                file.Add(Shares, [shares.Length], shares);
                break;
            case ReducedPredictor reduced:
                ReducedFile.Add(file, reduced);
                break;
            default:
                NeuralFile.Add(file, (NeuralPredictor)predictor);
                break;
        }
    }

    private static void Add(SafeTensors file, Calibration calibration)
    {
        var (range, errors, fieldErrors) = calibration;
        int[] shape = [range.Low.Length / InputRange.Statistics.Length, InputRange.Statistics.Length];
        file.Add("trust.low", shape, range.Low);
        file.Add("trust.high", shape, range.High);
        file.Add("trust.errors", [errors.Length], errors);
        foreach (var (field, own) in fieldErrors.Index())
            file.Add($"trust.errors.{field}", [own.Length], own);
    }
}

using System.Globalization;
using Eso.Settings;

namespace Eso;

/// <summary>How to train. What is left open is chosen from the data, as on the command line.</summary>
public sealed class TrainingOptions
{
    /// <summary>Passes over the training samples. Give this or <see cref="Minutes"/>.</summary>
    public int? Epochs { get; init; }

    /// <summary>The time to train for.</summary>
    public double? Minutes { get; init; }

    /// <summary>
    /// How many of the last samples to hold out; by default a fifth. They give the test error and the error bound.
    /// </summary>
    public int? TestSamples { get; init; }

    /// <summary>The seed of the first weights and of the order of the samples.</summary>
    public int? Seed { get; init; }

    /// <summary>
    /// Any other key of a run file, except those of the device and the output: ["symmetry"] = "square".
    /// Spaces separate a list's values, and '|' its sources.
    /// </summary>
    public IDictionary<string, string> Settings { get; } = new Dictionary<string, string>();

    /// <summary>Where to train, and where the trained model then runs; by default on all cores.</summary>
    public Device? Device { get; init; }

    /// <summary>Hears how each source was read, and any warnings.</summary>
    public Action<string>? Log { get; init; }

    internal RunSettings ToSettings()
    {
        (string Name, IFormattable? Value)[] typed =
            [("epochs", Epochs), ("minutes", Minutes), ("test", TestSamples), ("seed", Seed)];
        var typedAsText = typed
            .Where(option => option.Value is not null)
            .Select(option => (option.Name, option.Value!.ToString(null, CultureInfo.InvariantCulture)));
        var result = new RunSettings();
        foreach (var (name, text) in Settings.Select(entry => (entry.Key, entry.Value)).Concat(typedAsText))
        {
            if (name is "threads" or "backend" or "device" or "libtorch" or "out")
            {
                throw new InputException(
                    $"'{name}' is not among a library's settings. Use TrainingOptions.Device and Surrogate.Save.");
            }
            var setting = Setting.Named(name);
            char separator = setting.NamesFiles ? '|' : ' ';
            string[] words = setting.IsList ? text.Split(separator, StringSplitOptions.RemoveEmptyEntries) : [text];
            result = setting.With(result, words);
        }
        return result;
    }
}

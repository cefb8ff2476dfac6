namespace Eso;

/// <summary>A quantity that a model predicts.</summary>
public sealed class SurrogateField
{
    internal SurrogateField(Data.Field field, double? testError)
    {
        (Name, Components) = (field.Name, field.Components);
        TestError = testError;
    }

    /// <summary>That of its source in training.</summary>
    public string Name { get; }

    /// <summary>Its values at each node: 1 for a scalar.</summary>
    public int Components { get; }

    /// <summary>Its own mean relative L2 error on the test samples; null if none was measured.</summary>
    public double? TestError { get; }
}

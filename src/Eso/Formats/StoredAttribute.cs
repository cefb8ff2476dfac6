namespace Eso.Formats;

/// <summary>An attribute in a NetCDF or HDF5 file: text, or numbers, or neither.</summary>
internal sealed record StoredAttribute(string? Text, double[] Numbers);

/// <summary>Finds an attribute by its name.</summary>
internal delegate StoredAttribute? AttributeLookup(string name);

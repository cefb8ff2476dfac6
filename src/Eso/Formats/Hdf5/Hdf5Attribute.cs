namespace Eso.Formats.Hdf5;

/// <summary>An attribute of a group or a dataset, decoded on demand.</summary>
internal sealed class Hdf5Attribute(Hdf5Storage storage, Hdf5Block type, Hdf5Block space, Hdf5Block value)
{
    private const int Integer = 0, Real = 1, FixedText = 3, Enumeration = 8, Varying = 9;

    private int Kind => type.Copy().Byte() & 15;

    private bool IsVaryingText => Kind == Varying && (type.Copy().Skip(1).Byte() & 15) == 1;

    public StoredAttribute Value() => new(Text(), Numbers());

    /// <summary>Its first text, which stands in the attribute or, if its length may vary, in the global heap.</summary>
    public string? Text()
    {
        if (Count() == 0)
            return null;
        if (Kind == FixedText)
            return value.Copy().Take(type.Copy().Skip(4).Number(4)).Text().TrimEnd();
        return IsVaryingText ? storage.Heap.Follow(value.Copy()).Text() : null;
    }

    /// <summary>None unless it holds ordinary numbers.</summary>
    public double[] Numbers()
    {
        if (Kind is not (Integer or Real or Enumeration))
            return [];
        try
        {
            var parsed = Hdf5Type.Parse(type.Copy());
            var elements = value.Copy();
            return [.. Enumerable.Range(0, Count()).Select(_ => parsed.Decode(elements))];
        }
        catch (UnusableEntryException)
        {
            return [];
        }
    }

    /// <summary>Of lists of references, the address that each starts with; undefined for an empty list.</summary>
    public long[] FirstReferences()
    {
        if (Kind != Varying || IsVaryingText)
            return [];
        var elements = value.Copy();
        var lists = Enumerable.Range(0, Count()).Select(_ => storage.Heap.Follow(elements));
        return [.. lists.Select(list => list.Rest.IsEmpty ? Hdf5Storage.Undefined : list.Address())];
    }

    private int Count()
    {
        const int NullSpace = 2;
        var shape = space.Copy();
        int version = shape.Byte();
        int rank = shape.Byte();
        if (shape.Skip(1).Take(version == 1 ? 5 : 1).Byte() == NullSpace)
            return 0;
        long count = Shapes.Count(Enumerable.Range(0, rank).Select(_ => int.CreateSaturating(shape.Length())));
        return count <= value.Rest.Length
            ? (int)count
            : throw new InvalidDataException("an attribute is shorter than its shape");
    }
}

using System.Text;
using Eso.Data;
using Eso.Geometry;
using static Eso.Tests.Formats.TestFiles;

namespace Eso.Tests.Data;

public sealed class SourcePropertyTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Any_path_name_slice_and_axes_give_what_plain_loops_do() => TextFuzz.RunAndReach(150, random =>
    {
        // On Windows the folder has a real drive letter, and a name may not hold one.
        string[] colons = OperatingSystem.IsWindows() ? [] : [@"C:\", ":u"];
        string[] pieces = ["a", "my data", "é", "捍", "[1]", "[", "]", "@x", ".npz", "(2)", ",", .. colons];
        string Name() => string.Concat(random.GetItems(pieces, random.Next(1, 4))) + "_";
        using var own = new TempFolder();
        int[] shape = [.. Enumerable.Range(0, random.Next(1, 5)).Select(_ => random.Next(1, 5))];
        double[] all = Ramp(Indices(shape).Count());
        string stem = $"{Name()}/{Name()}", variable = random.Pick("u", "T °C", "run/u", "u [m]", "u@t", "a:b");
        void Put(string name, int[] part, double[] values) =>
            own.Put(name, Zip(
                false, ("other.npy", Npy("<f4", [1], Floats([9]))),
                (variable + ".npy", Npy("<f4", part, Floats(values)))));
        bool stack = random.OneIn(3);
        if (!stack)
            Put(stem + ".npz", shape, all);
        foreach (var (i, part) in all.Chunk(all.Length / shape[0]).Index().Where(_ => stack))
            Put($"{stem}{4 * i + 1}.npz", shape[1..], part);

        var items = Array.ConvertAll(shape, length => RandomItem(random, length));
        int gap = random.Next(shape.Length + 1), gapEnd = random.Next(gap, shape.Length + 1);
        for (int axis = gap; axis < gapEnd; axis++)
            items[axis] = ("", [.. Enumerable.Range(0, shape[axis])], true);
        string[] ellipsis = gapEnd == shape.Length && gap > 0 && random.OneIn(2) ? [] : ["..."];
        string[] texts = [.. items.Select(item => item.Text)];
        string[] slice = [.. texts[..gap], .. ellipsis, .. texts[gapEnd..]];
        int[] kept = [.. Enumerable.Range(0, shape.Length).Where(axis => items[axis].Kept)];
        Axis[]? axes = kept.Length > 0 && random.OneIn(2)
            ? Shuffled(random, Enum.GetValues<Axis>())[..kept.Length]
            : null;
        string indexing = string.Join(random.Pick(",", ", "), slice);
        var source = Source.Parse($"{own[stem]}{(stack ? "*" : "")}.npz:{variable}[{indexing}]"
            + (axes is null ? "" : "@" + string.Join(',', axes)));

        double[] Expected() =>
            [.. Product(items.Select(item => item.Indices)).Select(index => (double)Place(index, shape))];
        Assert.Equal(axes, source.Axes);
        Assert.Equal(kept.Select(axis => items[axis].Indices.Length), source.ReadShape());
        Assert.Equal(source.ReadShape(), source.Read().Shape);
        Assert.Equal(Expected(), source.Read().Values);
        if (kept.Length == 0)
            return false;

        int along = random.Next(kept.Length);
        ref int[] indices = ref items[kept[along]].Indices;
        int start = random.Next(indices.Length + 1), count = random.Next(indices.Length - start + 1);
        indices = indices[start..(start + count)];
        Assert.Equal(Expected(), source.Read(along, start, count).Values);
        return count > 0;
    });

    [Fact]
    public void Named_axes_in_any_order_give_the_samples_that_plain_loops_do() => TextFuzz.Run(100, random =>
    {
        Axis[] space = random.Pick<Axis[]>([Axis.Node], [Axis.X], [Axis.Y, Axis.X], [Axis.Z, Axis.Y, Axis.X]);
        Axis[] Maybe(Axis axis) => random.OneIn(3) ? [] : [axis];
        Axis[] plain = [.. Maybe(Axis.Sample), .. Maybe(Axis.Time), .. space, .. Maybe(Axis.Channel)];
        Axis[] axes = Shuffled(random, plain);
        var lengths = Enum.GetValues<Axis>()
            .ToDictionary(axis => axis, axis => plain.Contains(axis) ? random.Next(2, 4) : 1);
        int[] shape = [.. axes.Select(axis => lengths[axis])];
        double[] stored = Ramp(Indices(shape).Count());
        var source = Source.Parse($"{folder.Put("a.npy", Npy("<f4", shape, Floats(stored)))}@{string.Join(',', axes)}");
        var domain = space is [Axis.Node]
            ? new Domain(null, lengths[Axis.Node])
            : new(new Grid(lengths[Axis.Z], lengths[Axis.Y], lengths[Axis.X]));
        var bound = new BoundSource(new(Role.Target, source, null), new([domain], PerSample: false));

        double[][] samples = Array.ConvertAll(bound.Load(0, lengths[Axis.Sample]), sample =>
        {
            double[] values = new double[sample.Frames * domain.Nodes * sample.Channels];
            for (int frame = 0; frame < sample.Frames; frame++)
            {
                var into = values.AsSpan(frame * domain.Nodes * sample.Channels);
                sample.Read(frame, domain.Nodes, into, sample.Channels);
            }
            return values;
        });
        var expected = Indices([.. plain.Select(axis => lengths[axis])])
            .Select(index => (double)Place([.. axes.Select(axis => index[Array.IndexOf(plain, axis)])], shape));
        Assert.Equal(expected, samples.SelectMany(sample => sample));
        Assert.Equal(stored, bound.Layout.Join(samples).Values);
    });

    [Fact]
    public void A_mistyped_source_is_refused_or_gives_values_of_its_file()
    {
        foreach (string name in new[] { "run1.npz", "run2.npz" })
            folder.Put(name, Zip(false, ("u.npy", Npy("<f4", [2, 3], Floats(Ramp(6))))));
        TextFuzz.RunAndReach(300, random =>
        {
            string rest = random.Pick("1.npz:u[1:0:-1,...,::2]@sample,x", "*.npz:u[-1,0:2,1]@Node", "?.npz[1::1]");
            string text = folder["run"] + Encoding.UTF8.GetString(random.Damage(Encoding.UTF8.GetBytes(rest)));
            if (TextFuzz.ReadOrRefuse("run", () => Source.Parse(text).Read()) is not { } array)
                return false;
            Assert.Equal(Indices(array.Shape).Count(), array.Values.Length);
            Assert.Subset(Ramp(6).ToHashSet(), array.Values.ToHashSet());
            return array.Values.Length > 0;
        });
    }

    private static int Place(int[] index, int[] shape) =>
        index.Zip(shape).Aggregate(0, (place, axis) => place * axis.Second + axis.First);

    private static Axis[] Shuffled(Random random, Axis[] axes) => [.. axes.OrderBy(_ => random.Next())];

    private static (string Text, int[] Indices, bool Kept) RandomItem(Random random, int length)
    {
        if (random.Next(4) == 0)
        {
            int index = random.Next(-length, length);
            return ($"{index}", [(index + length) % length], false);
        }

        int? Bound() => random.Next(2) == 0 ? null : random.Next(-8, 9);
        int? start = Bound(), stop = Bound();
        int step = random.Next(1, 4) * (random.Next(2) * 2 - 1);
        int? from = start < 0 ? start + length : start, to = stop < 0 ? stop + length : stop;
        var all = Enumerable.Range(0, length);
        var between = step > 0
            ? all.Where(i => !(i < from) && !(i >= to))
            : all.Reverse().Where(i => !(i > from) && !(i <= to));
        string text = step == 1 ? $"{start}:{stop}" : $"{start}:{stop}:{step}";
        return (text, [.. between.Where((_, n) => n % step == 0)], true);
    }
}

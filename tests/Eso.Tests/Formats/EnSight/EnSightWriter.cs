using System.Text;

namespace Eso.Tests.Formats.EnSight;

/// <summary>Writes the files of a case from records: lines, integers, and arrays of integers or reals.</summary>
/// <param name="form">"text", "C" or "Fortran".</param>
internal sealed class EnSightWriter(TempFolder folder, string form, bool bigEndian = false)
{
    public static object[] Header(string ids = "off") =>
        ["", "# a description", $"node id {ids}", $"element id {ids}"];

    public static object[] Step(params object[] records) => ["BEGIN TIME STEP", .. records, "END TIME STEP"];

    public string Case(string body) =>
        folder.Put("a.case", Encoding.UTF8.GetBytes($"# made up\nFORMAT\ntype:  ensight gold\n\nGEOMETRY\n{body}\n"));

    public void Geometry(string name, params object[] records) =>
        Write(name, form == "text" ? records : [$"{form} Binary", .. records]);

    public void Write(string name, params object[] records) => folder.Put(name, [.. records.SelectMany(Record)]);

    private static string Text(object record) => record switch
    {
        int number => $"{number,10}\n",
        int[] numbers => string.Concat(numbers.Select(number => $"{number,10}\n")),
        double[] numbers => string.Concat(numbers.Select(number => $"{number,12:0.00000e+00}\n")),
        _ => $"{record}\n",
    };

    private byte[] Record(object record)
    {
        if (form == "text")
            return Encoding.UTF8.GetBytes(Text(record));
        byte[] bytes = Binary(record);
        return form == "C" ? bytes : [.. Binary(bytes.Length), .. bytes, .. Binary(bytes.Length)];
    }

    private byte[] Binary(object record) => record switch
    {
        int number => Ordered(BitConverter.GetBytes(number)),
        int[] numbers => [.. numbers.SelectMany(number => Binary(number))],
        double[] numbers => [.. numbers.SelectMany(number => Ordered(BitConverter.GetBytes((float)number)))],
        _ => Encoding.UTF8.GetBytes($"{record}".PadRight(80, form == "C" ? '\0' : ' ')),
    };

    private byte[] Ordered(byte[] bytes) => bigEndian ? [.. Enumerable.Reverse(bytes)] : bytes;
}

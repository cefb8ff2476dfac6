using System.Text.RegularExpressions;

namespace Eso.Formats.OpenFoam;

/// <summary>The files of the mesh that a folder has at its last time. Each is read when it is asked for.</summary>
internal sealed partial class FoamMesh
{
    private const int MostCorners = 1000;

    private readonly string folder;
    private readonly string points;
    private int? cellCount, nodeCount;
    private bool isConfirmed;

    public FoamMesh(FoamFolder parent)
    {
        (folder, FacesTime) = parent.Newest("faces");
        (string pointsFolder, PointsTime) = parent.Newest("points");
        points = Path.Join(pointsFolder, "points");
    }

    public double FacesTime { get; }

    public double PointsTime { get; }

    /// <summary>From the note in the header of "owner" where that is plausible, which saves reading the mesh.</summary>
    public int CellCount => cellCount ??= FoamFile.ReadStart(this["owner"], NotedCells) ?? CountCells();

    public int NodeCount => nodeCount ??= FoamFile.ReadStart(points, StatedLength) ?? Points().Length / 3;

    public string this[string name] => Path.Join(folder, name);

    public static int[] CheckedFace(int[] face) => face.Length is >= 3 and <= MostCorners
        ? face
        : throw new InvalidDataException($"a face has {face.Length} corners, not 3 to {MostCorners}");

    public double[] Points() => FoamFile.Read(points, file => file.Tuples(3, null));

    public int[] Labels(string name) => FoamFile.Read(this[name], file => file.Labels());

    public int[][] Faces() => FoamFile.Read(this["faces"], file => file["class"] switch
    {
        "faceList" => file.Faces(),
        "faceCompactList" => CompactFaces(file.Labels(), file.Labels()),
        var other => throw FoamScanner.Unexpected(other, "the class faceList or faceCompactList"),
    });

    /// <summary>Checks the noted number of cells against the mesh itself.</summary>
    public void ConfirmCellCount()
    {
        if (!isConfirmed && CountCells() is var counted && counted != CellCount)
        {
            throw new InputException(
                $"{this["owner"]} has {counted} cells, but its note says {CellCount}. Correct or remove the note.");
        }
        isConfirmed = true;
    }

    /// <summary>The cells on the two sides of each face, and how many cells there are.</summary>
    public (int[] Owner, int[] Neighbour, int Cells) Sides()
    {
        int[] owner = Labels("owner");
        int[] neighbour = Labels("neighbour");
        int last = owner.Concat(neighbour).DefaultIfEmpty(-1).Max();
        if (last >= owner.Length || neighbour.Length > owner.Length)
        {
            throw new InputException(
                $"{folder}: owner and neighbour do not describe one mesh. Copy or make the mesh again.");
        }
        return (owner, neighbour, last + 1);
    }

    [GeneratedRegex(@"nCells: *([0-9]{1,9})\b")]
    private static partial Regex CellsInNote();

    private static int? StatedLength(FoamFile file)
    {
        int? length = file.Text.Peek() == '(' ? null : file.Text.Label();
        return length <= file.MostBytes ? length : null;
    }

    private static int? NotedCells(FoamFile file)
    {
        var match = CellsInNote().Match(file["note"]);
        return int.TryParse(match.Groups[1].Value, out int cells) && cells <= StatedLength(file) ? cells : null;
    }

    private static int[][] CompactFaces(int[] starts, int[] corners)
    {
        if (starts is not [0, ..] || starts[^1] != corners.Length || !starts.SequenceEqual(starts.Order()))
            throw new InvalidDataException("the offsets of its faces do not fit their corners");
        return [.. starts.Zip(starts.Skip(1), (start, end) => CheckedFace(corners[start..end]))];
    }

    private int CountCells() => Sides().Cells;
}

using Eso.Cli;
using NetArchTest.Rules;

namespace Eso.Tests;

/// <summary>The direction of dependencies, read from the compiled code. See docs/architecture.md.</summary>
public class ArchitectureTests
{
    // Each may use only those before it.
    private static readonly string[] Layers =
    [
        "Eso.Geometry", "Eso.Formats", "Eso.Compute", "Eso.Networks", "Eso.Problems",
        "Eso.Data", "Eso.Predictors", "Eso.Evaluation", "Eso.Settings", "Eso.Models",
        "Eso.Fitting", "Eso.Storage", "Eso.Reporting", "Eso.Workflows",
    ];

    private static readonly Type[] All = typeof(Surrogate).Assembly.GetTypes();

    private static readonly string[] Api =
        [.. All.Where(type => type.IsPublic && type != typeof(InputException)).Select(type => type.FullName)];

    public static TheoryData<string> EachLayer => [.. Layers];

    [Theory]
    [MemberData(nameof(EachLayer))]
    public void A_layer_uses_no_later_one_and_not_the_public_api(string layer)
    {
        string[] later = [.. Layers.SkipWhile(other => other != layer).Skip(1), .. Api];
        Assert.NotEmpty(Api);
        Assert.Empty(Users(layer, later));
    }

    [Fact]
    public void The_shared_helpers_use_no_layer()
    {
        var helpers = Types.InAssembly(typeof(Surrogate).Assembly).That().ResideInNamespaceMatching("^Eso$")
            .And().AreNotPublic().And().AreNotNested();
        Assert.NotEmpty(helpers.GetTypes());
        var result = helpers.ShouldNot().HaveDependencyOnAny(Layers).GetResult();
        Assert.Empty(result.FailingTypes.Select(type => type.Name));
    }

    [Fact]
    public void Every_folder_of_the_library_is_a_layer()
    {
        var folders = All.Select(type => type.Namespace?.Split('.')).Where(parts => parts is ["Eso", _, ..]);
        Assert.Equal(Layers.Order(), folders.Select(parts => $"Eso.{parts[1]}").Distinct().Order());
    }

    [Fact]
    public void The_search_finds_a_dependency_that_is_there()
    {
        Assert.Contains("Fitter", Users("Eso.Fitting", ["Eso.Data"]));
        Assert.Contains("SourceSet", Users("Eso.Data", [typeof(InputException).FullName]));
    }

    [Fact]
    public void Models_and_their_evaluation_know_of_no_network()
    {
        string[] networks = ["Eso.Predictors.Neural", "Eso.Networks", "Eso.Compute"];
        Assert.Empty(Users("Eso.Models", networks).Concat(Users("Eso.Evaluation", networks)));
    }

    [Fact]
    public void The_command_line_neither_fits_nor_runs_nor_draws()
    {
        Type[] work = [typeof(Eso.Fitting.Fitter), typeof(Eso.Models.Runner), typeof(Eso.Reporting.Page)];
        var result = Types.InAssembly(typeof(Tool).Assembly).ShouldNot()
            .HaveDependencyOnAny([.. work.Select(type => type.FullName), "Eso.Reporting.Pictures"]).GetResult();
        Assert.NotEmpty(result.SelectedTypesForTesting);
        Assert.Empty(result.FailingTypes.Select(type => type.Name));
    }

    private static IEnumerable<string> Users(string layer, string[] used)
    {
        var result = Types.InAssembly(typeof(Surrogate).Assembly).That().ResideInNamespace(layer)
            .ShouldNot().HaveDependencyOnAny(used).GetResult();
        Assert.NotEmpty(result.SelectedTypesForTesting);
        return result.FailingTypes.Select(type => type.Name);
    }
}

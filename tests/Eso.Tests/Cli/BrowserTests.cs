using System.Diagnostics;
using System.Text.RegularExpressions;
using static Eso.Tests.Cli.Arrays;

namespace Eso.Tests.Cli;

public sealed class BrowserTests
{
    // The report's policy runs no script but its own, so the probe works on it from outside a frame.
    private const string Probe = """
        <!DOCTYPE html>
        <iframe src="page.html" width="1300" height="900"></iframe>
        <script>
        onload = () => {
          const page = frames[0].document, articles = [...page.querySelectorAll('article')];
          const seen = article => [...article.querySelectorAll('[data-frame] img')].filter(img => img.offsetWidth > 0)
            .map(img => img.closest('[data-view]').dataset.view + img.closest('[data-frame]').dataset.frame).join(' ');
          const loaded = [...page.images].filter(image => image.naturalWidth > 0).length, before = articles.map(seen);
          for (const [control, value] of [[articles[0].querySelector('input'), 0], [page.querySelector('select'), 1]]) {
            control.value = value;
            control.dispatchEvent(new Event('input'));
          }
          document.title = `${loaded} of ${page.images.length}; ${before}; ${articles.map(seen)}`;
        };
        </script>
        """;

    [SkippableFact]
    public async Task In_chromium_every_picture_loads_and_a_control_changes_its_own_sample()
    {
        string? browser = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .SelectMany(folder => ((string[])["chromium", "google-chrome"]).Select(name => Path.Combine(folder, name)))
            .FirstOrDefault(File.Exists);
        Skip.If(browser is null, "There is no Chromium on the PATH.");
        using var bench = new Workbench();
        bench.Write(("u", Noise(1, 3, 4, 5, 5, 2)));
        bench.Train("--series ~/u.npy@sample,time,y,x,channel --horizon 3").Succeeded();
        bench.Eval("--series ~/u.npy[:1] --against ~/model.eso --report ~/page.html").Succeeded();
        await File.WriteAllTextAsync(bench["probe.html"], Probe);

        // The sandbox does not start in most containers, and the browser may reach no host.
        string[] flags =
        [
            "--headless", "--no-sandbox", "--disable-gpu", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND", "--allow-file-access-from-files",
            $"--user-data-dir={bench["profile"]}", "--dump-dom", new Uri(bench["probe.html"]).AbsoluteUri,
        ];
        using var process = Process.Start(
            new ProcessStartInfo(browser, flags) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        using var limit = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        using var stop = limit.Token.Register(() => process.Kill(entireProcessTree: true));
        string[] said =
            await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();

        // Three steps of the comparison's four panels; and for each of three views,
        // three steps of the sample's three panels, and its last given frame.
        Assert.Equal(
            "42 of 42; 02 02 02 02,02 02 02; 00 00 00 00,12 12 12",
            Regex.Match(said[0], "<title>(.*)</title>").Groups[1].Value);
    }
}

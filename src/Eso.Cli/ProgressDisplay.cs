using System.Diagnostics;
using Eso.Predictors.Neural;
using Spectre.Console;

namespace Eso.Cli;

/// <summary>
/// Shows how far some work has come: as a bar on a terminal, and elsewhere as a line at each tenth, or each minute if
/// that is sooner.
/// </summary>
internal sealed class ProgressDisplay
{
    private readonly Stopwatch sinceShown = Stopwatch.StartNew();
    private readonly Terminal terminal;
    private readonly ProgressTask? bar;
    private int tenthsShown;

    private ProgressDisplay(Terminal terminal, ProgressTask? bar) => (this.terminal, this.bar) = (terminal, bar);

    public static T Show<T>(Terminal terminal, Func<ProgressDisplay, T> work) =>
        terminal.Interactive ? WithBar(terminal, work) : work(new ProgressDisplay(terminal, null));

    public void Report(TrainingProgress now)
    {
        if (now.Steps > 0 && IsDue(now.Fraction))
        {
            string figures = $"loss {Wording.Figure(now.Loss)}  test error {Wording.Figure(now.TestError)}";
            Draw(now.Fraction, $"epoch {now.Epoch}  {figures}  {Clock(now.Left)} left");
        }
    }

    public void Report(int done, int all, string what)
    {
        if (IsDue((double)done / all))
            Draw((double)done / all, $"{done} of {all} {what}");
    }

    private static string Clock(TimeSpan time) => time.TotalHours >= 1
        ? $"{(int)time.TotalHours}:{time.Minutes:00}:{time.Seconds:00}"
        : $"{time.Minutes}:{time.Seconds:00}";

    private static T WithBar<T>(Terminal terminal, Func<ProgressDisplay, T> work)
    {
        var console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(terminal.Error),
            Interactive = InteractionSupport.Yes,
        });
        var progress = console.Progress().Columns(
            new ProgressBarColumn { Width = 16 },
            new PercentageColumn(),
            new TaskDescriptionColumn { Alignment = Justify.Left });
        return progress.Start(context => work(new ProgressDisplay(terminal, context.AddTask("starting", maxValue: 1))));
    }

    private bool IsDue(double fraction) =>
        (int)(fraction * 10) > tenthsShown || sinceShown.ElapsedMilliseconds >= (bar is null ? 60_000 : 100);

    private void Draw(double fraction, string text)
    {
        tenthsShown = (int)(fraction * 10);
        sinceShown.Restart();
        if (bar is null)
            terminal.Note($"{(int)(fraction * 100),3}%  {text}");
        else
            (bar.Value, bar.Description) = (fraction, Markup.Escape(text));
    }
}

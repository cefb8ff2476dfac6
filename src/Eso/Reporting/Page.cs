using System.Security.Cryptography;
using System.Text;
using Eso.Formats;

namespace Eso.Reporting;

/// <summary>The frame of a report. Its policy lets the browser fetch nothing, and run no script but its own.</summary>
internal static class Page
{
    private static readonly Html Script = $$"""
        for (const [controls, kind] of [['input[type=range]', 'frame'], ['select', 'view']])
          for (const control of document.querySelectorAll(controls))
            control.addEventListener('input', () => {
              for (const part of control.closest('article').querySelectorAll(`[data-${kind}]`))
                part.hidden = part.dataset[kind] !== control.value;
            });
        """;

    private static readonly Html Style = $$"""
        :root { --ink: #1f2328; --muted: #57606a; --faint: #e4e7eb; --blue: #2166ac; color-scheme: light }
        * { box-sizing: border-box }
        [hidden] { display: none !important }
        body { margin: 0; background: #f5f6f8; color: var(--ink);
          font: 15px/1.5 system-ui, "Segoe UI", Helvetica, Arial, sans-serif }
        main { max-width: 1280px; margin: auto; padding: 32px 24px 48px }
        h1 { margin: 0; font-size: 26px } h2 { margin: 36px 0 12px; font-size: 19px } h3 { margin: 0; font-size: 16px }
        h1, h2, h3, p, figcaption, li, dd, pre { overflow-wrap: anywhere }
        p { margin: 4px 0 }
        .note, figcaption { color: var(--muted); font-size: 13.5px }
        .card { min-width: 0; padding: 18px 22px; background: #fff; border: 1px solid var(--faint); border-radius: 8px }
        main > .card, main > section > .card, section > .note, h3.field { margin-top: 16px }
        select { font: inherit; font-size: 13.5px }
        #verdict { border-left: 5px solid var(--muted) } #verdict > p:first-child { font-size: 18px }
        #verdict.better { border-left-color: var(--blue) } #verdict.worse { border-left-color: #b2182b }
        #warnings { padding-left: 40px; background: #fff8e6; border-color: #ecd9a0 }
        ul { margin: 6px 0 0; padding-left: 20px }
        #figures { display: flex; flex-wrap: wrap; gap: 12px 48px; margin: 16px 0 10px }
        dt { color: var(--muted); font-size: 13.5px } dd { margin: 0 } #figures dd { font-size: 26px; font-weight: 600 }
        .charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(480px, 100%), 1fr));
          gap: 16px; margin-top: 16px }
        @media (min-width: 1200px) {
          .charts:has(> :nth-child(3):last-child) { grid-template-columns: repeat(3, 1fr) }
          .charts:has(> :nth-child(3):last-child) text { font-size: 16px }
        }
        .charts.small { grid-template-columns: repeat(auto-fill, minmax(min(360px, 100%), 1fr)) }
        .charts.small text { font-size: 16px }
        svg { display: block; width: 100%; margin-top: 8px; overflow: visible }
        {{Chart.Style}}
        table { width: 100%; margin-bottom: 8px; border-collapse: collapse; font-variant-numeric: tabular-nums }
        th, td { padding: 4px 12px; border-bottom: 1px solid var(--faint); text-align: right }
        tr > :first-child { text-align: left }
        #table, #fields, #runs, #candidates { overflow-x: auto } #runs { max-height: 620px; overflow-y: auto }
        .key { display: flex; flex-wrap: wrap; gap: 0 20px; margin-top: 6px; font-size: 13.5px }
        .key span::before { content: ""; display: inline-block; width: 18px; margin: 0 6px 4px 0;
          border-top: 2px solid }
        .key .dots::before { width: 0; margin-bottom: 1px; border: 4px solid; border-radius: 4px }
        .key .baseline::before { border-top-style: dashed }
        article header { display: flex; flex-wrap: wrap; align-items: baseline; gap: 4px 16px; margin-bottom: 12px }
        label { display: flex; align-items: center; gap: 12px; margin-left: auto; font-size: 13.5px }
        label span { min-width: 215px } input { width: min(240px, 35vw); accent-color: var(--blue) }
        .panels { display: grid; gap: 14px 16px } .panels > div { display: contents }
        figure { min-width: 0; margin: 0 } img { display: block }
        pre, #sources li, #settings dd { font: 13px/1.6 ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace }
        pre { margin: 6px 0 0; white-space: pre-wrap } .card > h3:not(:first-child) { margin-top: 18px }
        #settings { columns: 330px; column-gap: 36px; margin: 6px 0 0 }
        #settings div { display: flex; justify-content: space-between; gap: 16px; break-inside: avoid }
        #settings div { padding: 2px 0; border-bottom: 1px solid var(--faint) } #settings dt { white-space: nowrap }
        @media print { body { background: none } .card { break-inside: avoid } #runs { max-height: none } }
        """;

    /// <param name="summary">A sentence or two for under the title.</param>
    public static void Save(string path, string title, string summary, Html body) =>
        AtomicFile.Write(path, Around(title, summary, body).ToString());

    private static Html Around(string title, string summary, Html body) => $"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8"/>
        <meta http-equiv="Content-Security-Policy"
          content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{Hash(Script)}'"/>
        <meta name="viewport" content="width=device-width, initial-scale=1"/>
        <title>{title}</title>
        <style>{Style}</style>
        </head>
        <body>
        <main>
        <h1>{title}</h1>
        <p class="note">{summary} Written by eso {typeof(Page).Assembly.GetName().Version!.ToString(3)}
        on {DateTime.UtcNow:yyyy-MM-dd HH:mm} UTC.</p>
        {body}
        </main>
        <script>{Script}</script>
        </body>
        </html>
        """;

    // A browser hashes the script with its line ends as LF.
    private static string Hash(Html script) =>
        Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(script.ToString().ReplaceLineEndings("\n"))));
}

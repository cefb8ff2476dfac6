using Eso.Cli;

return Tool.Run(args, new Terminal(Console.Out, Console.Error, interactive: !Console.IsErrorRedirected));

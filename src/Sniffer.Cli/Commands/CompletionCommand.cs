using System.CommandLine;

namespace Sniffer.Cli.Commands;

/// <summary>The scripts only pass the line being typed to the program, so they never go out of date.</summary>
internal static class CompletionCommand
{
    private static readonly Dictionary<string, string> Scripts = new()
    {
        ["bash"] = """
            _sniffer() {
              local line="${COMP_LINE:0:COMP_POINT}"
              local word="${line##* }" found
              COMPREPLY=()
              while IFS= read -r found; do
                [[ $found == "$word"* ]] && COMPREPLY+=("${found#"${word%"${word##*:}"}"}")
              done < <(sniffer "[suggest:${#line}]" "$line" 2>/dev/null)
            }
            complete -o default -F _sniffer sniffer
            """,
        ["zsh"] = """
            _sniffer() {
              local line="${(j: :)words[1,CURRENT]}"
              compadd -- ${(f)"$(sniffer "[suggest:${#line}]" "$line" 2>/dev/null)"}
              _files
            }
            compdef _sniffer sniffer
            """,
        ["fish"] = """
            complete -c sniffer -a '(sniffer "[suggest:"(string length -- (commandline -cp))"]" (commandline -cp) 2>/dev/null)'
            """,
        ["powershell"] = """
            Register-ArgumentCompleter -Native -CommandName sniffer -ScriptBlock {
              param($word, $line, $position)
              sniffer "[suggest:$position]" "$line".PadRight($position) | Where-Object { $_ -like "$word*" }
            }
            """,
    };

    public static Command Create()
    {
        var shell = new Argument<string>("SHELL") { Description = "For bash: source <(sniffer completion bash)" };
        shell.CompletionSources.Add([.. Scripts.Keys]);
        var command = new Command("completion", "Print a shell's completion script") { shell };
        command.SetAction(parsed =>
        {
            string name = parsed.GetRequiredValue(shell);
            Shell.Print(
                (
                    Scripts.GetValueOrDefault(name)
                    ?? throw new InputException($"no completion for \"{name}\".{Wording.Suggest(name, Scripts.Keys)}")
                ) + "\n"
            );
            return Program.Done;
        });
        return command;
    }
}

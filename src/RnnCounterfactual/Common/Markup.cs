using System.Text.RegularExpressions;

namespace RnnCounterfactual.Common;

/// <summary>Keeps users' text as text in the languages that tables are written in.</summary>
internal static partial class Markup
{
    public static string Markdown(string text) => MarkdownSpecial().Replace(Wording.Plain(text), @"\$0");

    public static string Latex(string text) => string.Concat(Wording.Plain(text).Select(Latex));

    private static string Latex(char c) =>
        c switch
        {
            '&' or '%' or '$' or '#' or '_' or '{' or '}' => $"\\{c}",
            '\\' => @"\textbackslash{}",
            '~' => @"\textasciitilde{}",
            '^' => @"\textasciicircum{}",
            '<' => @"\textless{}",
            '>' => @"\textgreater{}",
            '|' => @"\textbar{}",
            _ => c.ToString(),
        };

    [GeneratedRegex(@"[\\`*_\[\]<>|&~$]")]
    private static partial Regex MarkdownSpecial();
}

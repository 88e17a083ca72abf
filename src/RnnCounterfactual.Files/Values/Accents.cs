using System.Globalization;

namespace RnnCounterfactual.Files.Values;

/// <summary>
/// Takes the accents off letters. The runtime's own normalisation does nothing where ICU is not loaded.
/// </summary>
internal static class Accents
{
    private const string Accented = "áàâãäåąăçćčďéèêëęěğíìîïłńñňóòôõöøőřśšşșťțúùûüůűýźżžй";
    private const string Plain = "aaaaaaaacccdeeeeeegiiiilnnnooooooorssssttuuuuuuyzzzи";

    /// <summary>The text in lower case and without accents.</summary>
    public static string Folded(string text)
    {
        static char Unaccented(char letter) => Accented.IndexOf(letter) is >= 0 and var place ? Plain[place] : letter;
        static bool IsLetterOrSign(char c) => char.GetUnicodeCategory(c) != UnicodeCategory.NonSpacingMark;
        return string.Concat(text.ToLowerInvariant().Where(IsLetterOrSign).Select(Unaccented));
    }
}

using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Files.Periods;

/// <summary>The months in the common European languages, in lower case and without accents.</summary>
internal static class MonthNames
{
    private const int ShortestAbbreviation = 3;

    // English, German, French, Spanish, Italian, Portuguese, Dutch, the Nordic languages, Polish, Finnish and Russian.
    private static readonly string[][] Names = Array.ConvertAll(
        [
            "january januar janner jaenner janvier enero gennaio janeiro januari styczen stycznia tammikuu январь января",
            "february februar fevrier febrero febbraio fevereiro februari luty lutego helmikuu февраль февраля",
            "march marz maerz mrz mars marzo marco maart mrt marts marzec marca maaliskuu март марта",
            "april avril abril aprile kwiecien kwietnia huhtikuu апрель апреля",
            "may mai mayo maggio maio mei maj maja toukokuu маи мая",
            "june juni juin junio giugno junho czerwiec czerwca kesakuu июнь июня",
            "july juli juillet julio luglio julho lipiec lipca heinakuu июль июля",
            "august aout agosto augustus augusti sierpien sierpnia elokuu август августа",
            "september septembre septiembre setiembre settembre setembro wrzesien wrzesnia syyskuu сентябрь сентября",
            "october oktober octobre octubre ottobre outubro pazdziernik pazdziernika lokakuu октябрь октября",
            "november novembre noviembre novembro listopad listopada marraskuu ноябрь ноября",
            "december dezember decembre diciembre dicembre dezembro desember grudzien grudnia joulukuu декабрь декабря",
        ],
        (string names) => names.Split(' ')
    );

    /// <summary>The month that a name or its beginning stands for; 0 if none does, or several do.</summary>
    public static int Of(string word)
    {
        if (word.Length < ShortestAbbreviation)
            return 0;

        // Finnish "marraskuu" begins as March does, so only its stem counts.
        bool Begins(string name) =>
            name.StartsWith(word, StringComparison.Ordinal) && (word, name) is not ("mar", "marraskuu");
        return Vec.Where(Names.Length, month => Names[month].Any(Begins)) is [var only] ? only + 1 : 0;
    }
}

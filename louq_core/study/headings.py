"""What a column's heading suggests that it holds. The words are written in lower case, with no accents."""

import re
import unicodedata

from louq_core.study.names import folded, name_and_unit

_ID = re.compile(
    r"(?:\w+ )?(?:id|no|nr|number|index)|shot|run|test|trial|sample|specimen|rownames|column 1|#"
    r"|versuch|essai|ensayo|muestra|echantillon|编号|番号"
)
_LIMIT_OF_ERROR = (
    r"err|error|errors|uncertainty|unc|±|\+/|u9\d|(?:mess)?(?:fehler|unsicherheit)|erreur|incertitude|incertidumbre"
    r"|errore|incertezza|erro|incerteza|onzekerheid|погрешность|\w*误差|\w*誤差|不确定度"
)
_SCATTER = (
    r"sigma|σ|sd|s d|std|st ?dev|std ?dev|std ?err|stabw|deviation|sem|s e m|se|ci|ci ?9\d%?|9\d ?%? ?ci"
    r"|standardabweichung|standardfehler|streuung|ecart type|desviacion|desv|desvio|deviazione|standaardafwijking"
    r"|odchylenie|ско|отклонение|标准偏?差|標準偏?差"
)
_OTHER_SCATTER = r"variance|varianz|varianza|cv|cov|rsd|iqr|方差"
_BOOKKEEPING = re.compile(
    r"(?:std|standard|run|test|trial) ?(?:order|ord)|order|cent(?:er|re) ?(?:pt|point)s?|(?:pt|point|space) ?type"
    r"|blocks?|blk|whole ?plots?|rep|reps|repl|replicates?|replication|repeats?|repetition|(?:random )?seed|pattern"
    r"|(?:\w+ )?date|time ?stamp|date ?time|operator|(?:tested|measured) by"
    r"|\w*r(?:eihen)?folge|ztrl ?punkt|zentralpunkt|punkttyp|blocke|wiederholung|datum|prufer|bediener"
    r"|ord(?:re|en|em)? ?(?:std|est|pad|essai|ens|corrida)|pt ?centr(?:al)?|blocs?|bloques?|blocos?|replica|fecha"
    r"|operateur|operador|标准序|运行序|中心点|区组|日期"
)
_REMARKS = re.compile(
    r"notes?|comments?|remarks?|description|source|references?|column \d+|unnamed.*"
    r"|(?:be|an)merkung(?:en)?|kommentar|commentaires?|remarques?|notas?|comentarios?|observaciones|备注|備考"
)
_COUNT = re.compile(r"n|count|samples|n samples|n obs")
_LABEL = r"alloy|material|batch|lot|supplier|machine|legierung|werkstoff|alliage|materiau|aleacion"
_GROUP = re.compile(rf"(?:.* )?(?:{_LABEL}|type|grade|group|class|category|code)")
_RESPONSE = (
    r"y ?\d?|response|output|result|outcome|measured|mean|average|avg|strength|yield|life|lifetime|hardness|toughness"
    r"|efficiency|conversion|purity|roughness|deflection|elongation|wear|loss|uts"
    r"|\w*festigkeit|ergebnis|messwert|mittelwert|ausbeute|harte|lebensdauer|resultat|reponse|rendement|moyenne|durete"
    r"|resistencia|resistenza|resultado|respuesta|rendimiento|dureza|прочность|результат|\w*强度|\w*強度|硬度|结果"
)
_SETTING = re.compile(
    r"temp|temperature?|temperatura|speed|velocity|feed(?: rate)?|pressure|druck|thickness|dose|humidity|angle|ph"
)
_BY_PRODUCT = re.compile(
    r"s|u|n|count|δ.*|delta|tol|tolerance|spread|range|min|max|r2|r\^2|p value|mad|rmse|residual|cost|iterations"
    r"|(?:run|cpu|wall) ?time|elapsed|converged|status|flag|valid"
)
_ONE_SIDED_FLAG = re.compile(r"(?:is )?(?:run ?outs?|censor(?:ed|ing)?|suspended|suspension|durchlaufer)\??|qualifier")


def _spelled(heading: str) -> str:
    letters = unicodedata.normalize("NFD", folded(heading))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _plain(heading: str) -> str:
    """The words without the unit. A capital may start a word, as in "strengthSD"."""
    return _spelled(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name_and_unit(heading)[0]))


def _has_word(words: str, heading: str) -> bool:
    return bool(re.search(rf"(?:^| )(?:{words})(?: |$)", _plain(heading)))


def is_id(heading: str) -> bool:
    return bool(_ID.fullmatch(_spelled(heading)))


def is_error(heading: str) -> bool:
    """An error of any kind. "Se" alone is selenium."""
    if name_and_unit(heading)[0] == "Se":
        return False
    return _has_word(f"{_LIMIT_OF_ERROR}|{_SCATTER}|{_OTHER_SCATTER}", heading)


def is_scatter(heading: str) -> bool:
    """A standard deviation or the like, which is no hard limit."""
    return _has_word(f"{_SCATTER}|standard", heading)


def is_in_other_units(heading: str) -> bool:
    """A measure of scatter that is not in the units of what scatters."""
    return _has_word(f"{_OTHER_SCATTER}|rel|relative", heading)


def is_about(heading: str, other: str) -> bool:
    """Whether `heading` has the other column's name in it, as "temp sd" has "temp"."""
    return _has_word(re.escape(_plain(other)), heading)


def is_bookkeeping(heading: str) -> bool:
    return bool(_BOOKKEEPING.fullmatch(_spelled(heading)))


def may_be_set(heading: str) -> bool:
    """Bookkeeping in one table, and an input in another."""
    return bool(re.fullmatch(r"order|blocks?|reps|repeats|pattern", _spelled(heading)))


def is_remarks(heading: str) -> bool:
    """Free text, or a column with no heading of its own."""
    return bool(_REMARKS.fullmatch(_spelled(heading)))


def is_count(heading: str) -> bool:
    return bool(_COUNT.fullmatch(_spelled(heading)))


def is_group(heading: str) -> bool:
    return bool(_GROUP.fullmatch(_spelled(heading)))


def is_response(heading: str) -> bool:
    return _has_word(_RESPONSE, heading)


def is_label(heading: str) -> bool:
    """A group that is no quantity, even where it is written like one, as the alloy 316L is."""
    return bool(re.fullmatch(_LABEL, _spelled(heading)))


def is_setting(heading: str) -> bool:
    """What is more often set than measured."""
    return bool(_SETTING.fullmatch(_plain(heading)))


def is_by_product(heading: str) -> bool:
    """What often follows a result and describes it, though it may be the result itself."""
    return bool(_BY_PRODUCT.fullmatch(_plain(heading)))


def is_one_sided_flag(heading: str) -> bool:
    return bool(_ONE_SIDED_FLAG.fullmatch(_spelled(heading)))

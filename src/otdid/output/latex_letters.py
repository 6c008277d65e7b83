"""A user's characters as LaTeX. Those that pdflatex cannot set are named in a comment."""

import unicodedata


def _greek(letter: str) -> str:
    """LaTeX's name for a Greek letter is the last word of Unicode's, which spells lambda without its b."""
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return name.title() if letter.isupper() else name.lower()


GREEK = {letter: _greek(letter) for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"} | {"ς": "varsigma"}
SIGNS = {"≤": "leq", "≥": "geq", "≈": "approx", "≠": "neq", "∞": "infty", "×": "times", "√": "surd", "∆": "Delta"}
SIGNS |= {"→": "to", "←": "leftarrow", "∑": "Sigma", "∂": "partial", "′": "prime", "∼": "sim", "±": "pm"}
LEVELS = {"_": "₀₁₂₃₄₅₆₇₈₉₊₋", "^": "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"}
LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {character: f"${character}$" for character in "<>|"}
    | {character: f"$\\{name}$" for character, name in (GREEK | SIGNS).items()}
    | {own: f"${mark}{plain}$" for mark, row in LEVELS.items() for own, plain in zip(row, "0123456789+-", strict=True)}
    | {"[": "{[}", "]": "{]}", "*": "{*}", "−": "$-$", "–": "--", "é": r"\'e"}
)
# What pdflatex sets as it stands, with no package.
KNOWN = set("ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèêëìíîïñòóôõöøùúûüýÿČčĆćĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŰűŮůŹźŻżŽž")
KNOWN |= set("€£¥¢°§µ·½¼¾‰©®™¿¡‘’“”—…")


def engine_comment(text: str) -> list[str]:
    """A line that says which engine a table needs, if pdflatex will not do."""
    left = dict.fromkeys(" ".join(text.split()).translate(LATEX))
    foreign = [each for each in left if each not in KNOWN and not (each.isascii() and each.isprintable())]
    names = ", ".join(unicodedata.name(each, f"U+{ord(each):04X}") for each in foreign[:5])
    return [f"% pdflatex cannot set {names}. Use XeLaTeX or LuaLaTeX, with a font that has them."] if foreign else []

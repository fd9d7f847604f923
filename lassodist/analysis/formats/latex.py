"""A `tabular` that needs only booktabs, and compiles with pdflatex whatever the names in it."""

import re
import unicodedata
from collections.abc import Iterable

from lassodist.analysis.labels import plain
from lassodist.analysis.table import Entry, Table

_SYMBOLS = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    # After `\\` or a rule, these two would be read as that command's options.
    **{char: f"{{{char}}}" for char in "[*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    "−": "$-$",
}
# What LaTeX's default font encoding sets as it is, beside ASCII and accented Latin letters.
_SETTABLE = "ßæÆøØœŒłŁı€£¥¢°±×÷§µ²³½–—‘’“”…\xa0"
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
_MATH = {"n": "$n$", "p_x": "$p_x$", "s": "$s$"}


def latex(table: Table) -> str:
    left = [True] * len(table.row_names) + table.text_columns()
    lines = [f"% {escape(text)}" for text in (table.title, *table.notes)]
    lines.append(r"\begin{tabular}{" + "".join("l" if flush else "r" for flush in left) + "}")
    lines += [r"\toprule", *_head(table), r"\midrule", *_body(table), r"\bottomrule"]
    return "\n".join([*lines, r"\end{tabular}"])


def escape(text: str) -> str:
    escaped = "".join(map(_character, unicodedata.normalize("NFC", plain(text))))
    return re.sub(r"-(?=-)", "-{}", escaped)


def _character(char: str) -> str:
    if char in _SYMBOLS:
        return _SYMBOLS[char]
    if char.isascii() or char in _SETTABLE:
        return char
    if char in _GREEK:
        name = unicodedata.name(char).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.title() if char.isupper() else name}$"
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        accent = "`'^~=u.\"rHvc"[_ACCENTS.index(marks[0])]
        return f"\\{accent}{{{letter}}}"
    return f"{{[}}U+{ord(char):04X}]"


def _head(table: Table) -> list[str]:
    *upper, _ = table.headings()
    stubs, lines = len(table.row_names), []
    for level in upper:
        cells, rules, first = [""] * stubs, "", stubs + 1
        for text, span in level:
            cells.append(rf"\multicolumn{{{span}}}{{c}}{{{escape(text)}}}")
            rules += rf"\cmidrule(lr){{{first}-{first + span - 1}}}" if text else ""
            first += span
        lines.append(_row(cells) + rules)
    names = [_MATH.get(name) or escape(name) for name in table.row_names]
    return [*lines, _row([*names, *(escape(column[-1]) for column in table.columns)])]


def _body(table: Table) -> list[str]:
    lines, has_se = [], table.has_se
    for stub, entries, start in zip(table.stubs(), table.entries, table.breaks(), strict=True):
        lines += [r"\addlinespace"] if start else []
        lines.append(_row([*map(escape, stub), *map(_entry, entries)]))
        if has_se:
            errors = [rf"{{\scriptsize {entry.se_text}}}" for entry in entries]
            lines.append(_row([""] * len(stub) + errors))
    return lines


def _entry(entry: Entry) -> str:
    is_text = isinstance(entry.value, str)
    text = escape(entry.text) if is_text else entry.text.replace("-", "$-$")
    return rf"\textbf{{{text}}}" if entry.best else text


def _row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"

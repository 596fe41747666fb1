"""Which encoding a text file is in, and rewriting it as UTF-8."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from app.imports.limits import MB
from packwise.base.errors import invalid, some
from packwise.retail.fields import quoted

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western European (Windows-1252)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1256": "Arabic (Windows-1256)",
    "cp1257": "Baltic (Windows-1257)",
    "cp932": "Japanese (Shift JIS)",
    "gbk": "Simplified Chinese (GBK)",
    "cp950": "Traditional Chinese (Big5)",
    "cp949": "Korean (Windows-949)",
    "cp850": "Western European (DOS)",
    "mac-roman": "Western European (Mac)",
}
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# The letters beyond ASCII of each language. A word read in the right code page keeps to one.
_ALPHABETS = {
    "cp1252": ("áàâãçéêíóôõú", "áéíñóúü", "äöüß", "àâçéèêëîïôûùüœ", "àèéìòù", "åäöæøé"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıi̇öşüâ",),  # noqa: RUF001
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
}
_SIGNS = "€£¥¢°ºª®©™§±×·•…–—‘’‚“”„«»´\N{NO-BREAK SPACE}"  # noqa: RUF001
_WORD = re.compile(rf"[^\x00-@\[-`{{-\x7f{_SIGNS}]+")
_SIGN_WORD = re.compile(r"[¿¡µ][^¿¡µ]*|[cdkm]?m[²³]|[¼½¾]\w?")
_ADVICE = "Choose its encoding (--encoding NAME), or save it as CSV UTF-8."


def as_utf8(path: Path, target: Path, stated: str | None) -> tuple[Path, str, str]:
    """Return the file in UTF-8, its encoding, and a note if that was judged from its words."""
    with path.open("rb") as file:
        encoding, note = _marked(file.read(4096)) or stated, ""
    if encoding in (None, "utf-8"):
        if (stray := _first_line_not_utf8(path)) is None:
            return path, "utf-8", ""
        encoding, note = _judge(path, stray, encoding)
    assert encoding is not None
    try:
        with (
            path.open(encoding=encoding, newline="") as source,
            target.open("w", encoding="utf-8", newline="") as copy,
        ):
            while text := source.read(MB):
                copy.write(text)
    except UnicodeError:
        raise invalid(
            f"The file is not all {ENCODINGS.get(encoding, encoding)}. {_ADVICE}"
        ) from None
    return target, encoding, note


def whole_lines(start: bytes) -> bytes:
    """Cut the start of a file after its last line end, so that no character is split."""
    encoding = _marked(start) or "utf-8"
    end = max(start.rfind(b"\n"), start.rfind(b"\r")) + 1 or len(start)
    return start[: end + -end % {"utf-16": 2, "utf-32": 4}.get(encoding[:6], 1)]


def _marked(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    # In UTF-16 without its mark, every other byte of Latin text is zero.
    even, odd = start[0:4096:2].count(0), start[1:4096:2].count(0)
    if max(even, odd) > min(len(start), 4096) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(MB) + file.readline(MB):
            yield chunk


def _first_line_not_utf8(path: Path) -> int | None:
    decoder = codecs.getincrementaldecoder("utf-8")()
    for number, chunk in enumerate(_chunks(path)):
        try:
            if not chunk.isascii() or decoder.getstate()[0]:
                decoder.decode(chunk)
        except UnicodeDecodeError as error:
            earlier = zip(range(number), _chunks(path), strict=False)
            return (
                sum(each.count(b"\n") for _, each in earlier) + 1 + chunk[: error.start].count(10)
            )
    return 1 + sum(chunk.count(b"\n") for chunk in _chunks(path)) if decoder.getstate()[0] else None


def _judge(path: Path, stray_line: int, declared: str | None) -> tuple[str, str]:
    """Return the code page in which the file's words look right, and a note that shows some."""
    cells: dict[bytes, None] = {}
    for chunk in _chunks(path):
        if not chunk.isascii() and len(cells) < 1000:
            parts = re.split(rb'[\r\n\t,;"]+', chunk)
            cells |= dict.fromkeys(part[:200] for part in parts if not part.isascii())
    sample = list(cells)[:1000]
    if any(b"\0" in cell for cell in sample):
        raise invalid("The file is damaged, or is not a table in a format that Packwise reads.")
    in_utf8 = sum("�" not in cell.decode(errors="replace") for cell in sample)
    if declared or 10 * in_utf8 > len(sample):
        raise invalid(
            "is not UTF-8 text, unlike the rest of the file. Retype its accents, or save the file "
            "again as CSV UTF-8",
            row=stray_line,
        )
    text = b"\n".join(sample)
    likely = [latin] if (latin := _latin_code_page(text)) else _other_code_pages(text)
    if len(likely) != 1:
        guesses = " or ".join(
            f"{ENCODINGS.get(name, name)} (--encoding {name})" for name in likely[:3]
        )
        advice = f"Choose its encoding: perhaps {guesses}" if likely else _ADVICE
        raise invalid(f"is not UTF-8, and its code page is unclear. {advice}", row=stray_line)
    (encoding,) = likely
    shown = some([quoted(cell.decode(encoding, "replace").strip()) for cell in sample[:3]])
    return encoding, (
        f"The file is not UTF-8, so it was read as {ENCODINGS.get(encoding, encoding)}: {shown}. "
        "If that looks wrong, choose its encoding (--encoding NAME)."
    )


def _latin_code_page(sample: bytes) -> str | None:
    """Statistical detectors need more text than a list of products has, so try the alphabets."""
    shares = {}
    for encoding, alphabets in _ALPHABETS.items():
        text = sample.decode(encoding, "replace")
        words = [word for word in _WORD.findall(text) if not word.isascii()]
        odd = sum(not _spelt_in(word, alphabets) for word in words)
        odd += len(re.findall(r"[£¥¢©§±][^\W\d]{2}|[^\W\d][£¥¢§±º‚„][^\W\d]", text))  # noqa: RUF001
        shares[encoding] = odd / max(len(words), 1)
    best = min(shares, key=lambda encoding: shares[encoding])
    return best if shares[best] <= 0.1 else None


def _spelt_in(word: str, alphabets: tuple[str, ...]) -> bool:
    if _SIGN_WORD.fullmatch(word):
        return True
    accented = [letter for letter in word.lower() if not letter.isascii()]
    if len(accented) == len(word) > 2 or re.search(
        r"[a-z][À-Þ]|[ß-ÿ][A-Z]{2}", word.replace("ß", "S")
    ):
        return False
    return any(set(accented) <= set(alphabet) for alphabet in alphabets)


def _other_code_pages(sample: bytes) -> list[str]:
    """Return the code pages that could be right, best first: only one, if it stands out."""
    from charset_normalizer import from_bytes

    others = [name for name in ENCODINGS if name not in _ALPHABETS and "utf" not in name]
    found = [each for each in from_bytes(sample, cp_isolation=others) if each.encoding != "utf_8"]
    if len(found) > 1 and found[0].coherence > max(0.3, found[1].coherence + 0.1):
        found = found[:1]
    return [codecs.lookup(each.encoding).name for each in found]

"""Bytes to text. A mark or valid UTF-8 settles the encoding; a code page is judged by its words."""

import codecs
import re
from itertools import islice
from typing import NamedTuple

from exact_mba.base.names import quoted
from exact_mba.reading.context import Context

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF8: "UTF-8",
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
_CODE_PAGES = [f"cp{page}" for page in (1250, 1251, *range(1253, 1259), 874, 932, 936, 949, 950)]
_SAMPLE_WORDS = 2000

_LETTER = "A-Za-zÀ-ÖØ-öø-ÿŠšŽžŒœ"
_ODD_SIGN = "Ÿƒ†‡ˆ‰˜¤¦¨¬¯±¶¸¹¼½¾÷"
_SIGN_IN_WORD = f"[{_LETTER}][{_ODD_SIGN}¿¡‹]|[{_ODD_SIGN}£¥³‚][{_LETTER}]|[{_LETTER}]{{2}}³"
# What other code pages look like when they are read as Windows-1252.
_NOT_WESTERN = (
    f"{_SIGN_IN_WORD}|[À-ÿ]{{4}}"
    f"|(?<![{_LETTER}])[À-ÿ]{{2,}}(?![{_LETTER}])"
    f"|[{_ODD_SIGN}][^\x00-\x7f\xa0]|[^\x00-\x7f\xa0][{_ODD_SIGN}]"
)
# Possible in Windows-1252, but likelier to be Turkish, Czech or Hungarian letters.
_RARELY_WESTERN = "[ðþýÐÞÝ]|õ(?!e)|ø[áí]|ì[a-z]|\\b[Èè][a-z]{2}"


class Text(NamedTuple):
    text: str
    # Its name in a plan, and as the notes give it.
    encoding: str
    described: str


def decode(data: bytes | str, label: str, planned: str, context: Context) -> Text:
    """The encoding is guessed unless an option gives it, or it is `planned`."""
    found = (
        Text(data, "", "text") if isinstance(data, str) else _text(data, label, planned, context)
    )
    # Where files were joined, each brings its own byte-order mark to the start of a line.
    if "\ufeff" in found.text:
        return found._replace(text=re.sub("(?<![^\r\n])\ufeff+", "", found.text))
    return found


def _text(data: bytes, label: str, planned: str, context: Context) -> Text:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding := marked or context.options.encoding or planned or _unmarked_utf16(data):
        text = _decoded(data, encoding, label, context)
        is_planned = not (marked or context.options.encoding or text.isascii())
        if is_planned and _is_utf8(data) and b"\0" not in data and text != data.decode():
            doubt = f"the text is valid UTF-8, but is read as {encoding}, as the plan says"
            context.warn(f"{doubt}; if that is wrong, use --encoding utf-8", label, "encoding")
        return Text(text, encoding, encoding)
    try:
        return Text(data.decode(), "UTF-8", "UTF-8")
    except UnicodeDecodeError as error:
        where = f"{label}, line {_line_after(data[: error.start].decode())}"
    return _from_code_page(data, where, context)


def line_at(text: str, offset: int) -> int:
    return _line_after(text[:offset])


def _line_after(text: str) -> int:
    return text.count("\n") + text.count("\r") - text.count("\r\n") + 1


def _unmarked_utf16(data: bytes) -> str | None:
    zeros = [byte == 0 for byte in data[:4]]
    if zeros == [False, True, False, True]:
        return "UTF-16LE"
    return "UTF-16BE" if zeros == [True, False, True, False] else None


def _decoded(data: bytes, encoding: str, label: str, context: Context) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = _line_after(data[: error.start].decode(encoding, "replace"))
        context.stop(
            f"{label}, line {line}: this is not valid {encoding}; save the file as UTF-8, or name "
            "its encoding with --encoding"
        )
    except (LookupError, ValueError):
        context.stop(f"--encoding {quoted(encoding)} is not known; try utf-8, cp1252 or shift_jis")


def _from_code_page(data: bytes, where: str, context: Context) -> Text:
    fields = (match[0] for match in re.finditer(rb'[^\r\n\t,;"]+', data))
    words = list(dict.fromkeys(islice((f for f in fields if not f.isascii()), _SAMPLE_WORDS)))
    if 2 * sum(map(_is_utf8, words)) >= len(words):
        context.stop(
            f"{where}: the file is UTF-8, but this line holds a byte of another encoding; retype "
            "the character, or name the file's encoding with --encoding"
        )
    sample = b"\n".join(words)
    readings = [word.decode("cp1252", "replace") for word in words]
    odd = sum(bool(re.search(_NOT_WESTERN, reading)) for reading in readings)
    western = 5 * odd < len(words) and "\ufffd" not in "".join(readings)
    page = "cp1252" if western else _likeliest_page(sample)
    try:
        text = data.decode(page) if page else None
    except UnicodeDecodeError:
        text = None
    if page is None or text is None:
        context.stop(
            f"{where}: the text is not UTF-8, and its code page is unclear; save it as UTF-8, or "
            "name the code page, as in --encoding cp1250 (cp1251, cp1252, shift_jis, gbk...)"
        )
    doubt = f"{_NOT_WESTERN}|{_RARELY_WESTERN}"
    doubtful = [w for w, reading in zip(words, readings, strict=True) if re.search(doubt, reading)]
    example = quoted((doubtful or words)[0].decode(page, "replace"))
    if doubtful or not western:
        context.warn(
            f"{where}: the text is not UTF-8, and was read as {page}, which gives {example}; if "
            "that is wrong, name the code page with --encoding"
        )
    name = "Windows-1252" if western else page
    return Text(text, page, f"{name} (as in {example}; else use --encoding)")


def _is_utf8(word: bytes) -> bool:
    return "\ufffd" not in word.decode(errors="replace")


def _likeliest_page(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # The detector tells languages apart only in a text of some length.
    repeated = b"\n".join([sample] * (1 + 200 // len(sample)))
    pages = [p for p in _CODE_PAGES if not re.search(_SIGN_IN_WORD, sample.decode(p, "replace"))]
    best = from_bytes(repeated, cp_isolation=pages).best() if pages else None
    return best.encoding if best else None


def denoised(text: str) -> str:
    """The short decimal that a float such as 0.30000000000000004 stands for, else ""."""
    if not re.fullmatch(r"-?(?=[0-9.]{16,24}(?:e|$))[0-9]+\.[0-9]{5,}(?:e-?[0-9]+)?", text):
        return ""
    number = float(text)
    short = f"{number:.10g}"
    return short if float(short) == float(f"{number:.15g}") != number else ""


def noise_warning(text: str) -> str:
    return (
        f"{quoted(text)} is read as it is written, though it looks like {denoised(text)} with the "
        "noise of floating point; round the numbers before they are saved"
    )

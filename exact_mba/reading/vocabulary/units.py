"""Scales, as a header or a note states them, and the words that are left without them."""

import re
import unicodedata
from fractions import Fraction

from exact_mba.base.amounts import Amount
from exact_mba.reading.context import Unit
from exact_mba.reading.values.currencies import CODES, currency_in

_MULTIPLES: dict[Amount, str] = {
    Fraction(1, 10**6): "micro micros",
    Fraction(1, 100): "cent cents ct pence ¢ centimes centavos centimos centesimi rappen",
    12: "dozen dozens",
    100: "hundred hundreds 00s 100s",
    1000: "k 000 000s 1000 1000s thousand thousands tsd tausend millier milliers migliaia "
    "milhares duizend duizenden тыс 千円 千元 kusd keur kgbp kchf tusd teur tgbp tchf",
    10**4: "万円 万元",
    10**5: "lakh lakhs",
    10**6: "m mm mn mln mio million millions millionen millones milioni miljoen млн 百万円 "
    "1000000 000000 000000s musd meur mgbp mchf",
    10**7: "crore crores",
    10**9: "bn billion billions mrd milliard milliards milliarden",
}
_MULTIPLE_OF = {word: factor for factor, words in _MULTIPLES.items() for word in words.split()}
_PRICES_OF_A_THOUSAND = {"cpm", "ecpm", "vcpm", "tkp"}
_PER = {"per", "pro", "par", "por", "pour", "je"}
_AFTER_PER = {"mille": 1000, "mil": 1000, "10": 10, "100": 100, "10000": 10**4, "1k": 1000}
_WORD = re.compile(r"[0-9]+(?:[,.' ]000)*(?:[sk](?![^\W\d_]))?|[^\W\d_]+|¢")
_UNIT_WORDS = {
    *_MULTIPLE_OF,
    *_AFTER_PER,
    *_PRICES_OF_A_THOUSAND,
    *_PER,
    *map(str.lower, CODES),
    *["kr", "zł", "kc", "円", "元", "us", "dollars", "euro", "euros", "in", "en", "x"],
}


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return unicodedata.normalize("NFC", bare)


def words_of(text: str) -> list[str]:
    """The words of a header or a note, in lower case and without accents."""
    text = unaccented(text).replace("T€", "teur").replace("’", "'")
    text = re.sub("(?<=[a-z])(?=[A-Z][a-z]|CPM|USD|EUR|GBP)", " ", text).casefold()
    text = re.sub(r"\bm\^?([23])\b", lambda match: {"2": "sqm", "3": "cbm"}[match[1]], text)
    text = re.sub(r"(?<![0-9])/ ?(?=1|[km]\b|thousand|mil)", " per ", text)
    text = re.sub(r"\ben miles\b", "thousands", text)
    return [re.sub("[,.' ]", "", word) if word[0] < "a" else word for word in _WORD.findall(text)]


def without_units(header: str) -> list[str]:
    """The words that are left of `Max bid (net) in USD`: max, bid."""
    header = re.sub(r"\([^()]*\)|\[[^\[\]]*\]|\b[A-Z]{1,2}\$", " ", header)
    return [word for word in words_of(header) if word not in _UNIT_WORDS]


def unit_of(title: str, place: str) -> Unit:
    """What a header such as `Budget (k€)` or `Bid (CPM)` says."""
    multiple: Amount = 1
    per, words = 1, words_of(title)
    for before, word in zip(["", *words], words, strict=False):
        if word in _PRICES_OF_A_THOUSAND:
            per = 1000
        elif before in _PER:
            per = _AFTER_PER.get(word) or int(_MULTIPLE_OF.get(word, per)) or per
        elif multiple == 1:
            multiple = _MULTIPLE_OF.get(word, 1)
    # A column may well be called k, or 1000.
    if not re.search(r"[^\W\d_]{3}|[(\[$€£¥円元]|0s", title):
        multiple = 1
    return Unit(title, place, multiple, per, multiple != 1 or bool(currency_in(title)))


def scale_in_note(text: str) -> Amount:
    """The factor that running text states. There, `1000` and `M` alone are not a scale."""
    unit, words = unit_of(text, ""), words_of(text)
    pairs = zip(["", *words], words, strict=False)
    is_worded = any(
        word in _MULTIPLE_OF
        and not (before.isdigit() or word in ("m", "mm", "k", "ct", "micro", "1000", "1000000"))
        for before, word in pairs
    )
    is_signed = re.search(
        r"(?i)[$€£] ?[km]\b|\b[km] ?[$€£]|(?:\bin|\bx|×) ?1[,.' ]?000|\(k\)", text
    )
    return Fraction(unit.multiple if is_worded or is_signed else 1) / unit.per


_PLAIN = (
    "a an the of no nr number amount max maximum net gross netto brutto excl incl ex vat tax ht "
    "ttc optional required currency local dollar hour day daily week weekly month monthly quarter "
    "year annual campaign agent bidder advertiser buyer"
)
_OF_COPIES = (
    "unit each ea copy copie item piece pc lot seat slot share stuck stk unite unidad unidade ud "
    "pz nos 個 个"
)
_OF_MONEY = "point credit token pound sterling franc fr franken rs rupee yen yuan peso krona"
_HARMLESS = {
    "bid": f"{_OF_COPIES} {_OF_MONEY} bid price sealed",
    "reserve": f"{_OF_COPIES} {_OF_MONEY} bid price reserve floor min minimum",
    "budget": f"{_OF_MONEY} total overall available remaining cap limit spend hard soft",
    "supply": f"{_OF_COPIES} total count quantity qty available remaining offered sale for supply",
    "quantity": f"{_OF_COPIES} total count quantity qty wanted requested bid up to limit",
    "copies": f"{_OF_COPIES} total count quantity qty won awarded allocated sold assigned",
}
# A year, a quarter, or the code of a currency.
_CODE = r"\b(?:(?:FY ?)?(?:19|20)[0-9]{2}|[QH][1-4]|(?!OLD|MIN|BPS|NOT|CPC|[KMG]WH|MHZ)[A-Z]{3})\b"


def unexplained(role: str, title: str) -> list[str]:
    """The words from the first bracket on that may give the numbers another meaning."""
    if not (bracket := re.search(r"[(\[].*", title, re.DOTALL)):
        return []
    harmless = f"{_PLAIN} {_HARMLESS.get(role, _HARMLESS['quantity'] + ' min minimum')}".split()
    words = without_units(re.sub(rf"{_CODE}|[()\[\]]", " ", bracket[0]))
    singular = (word.removesuffix("s") if len(word) > 2 else word for word in words)
    odd = [one for word, one in zip(words, singular, strict=True) if not {word, one} & {*harmless}]
    return odd + re.findall(r"%|(?<=[x×*]) ?100?(?![0-9,.' ]*[0-9])", bracket[0])

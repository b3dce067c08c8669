"""Decodes text files, and compares names that look the same but are typed differently."""

import codecs
import re
import unicodedata
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from cge.common import InputError, Message, unfit_name
from cge.files.formats import guarded

MOST_BYTES = 500_000_000

_MARKS = (  # UTF-32's mark begins like UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
DIGITS = {zero + digit: str(digit) for zero in (0x0660, 0x06F0, 0xFF10) for digit in range(10)}
INVISIBLE = dict.fromkeys(
    [0x00AD, 0x061C, *range(0x200B, 0x2010), *range(0x202A, 0x202F), *range(0x2060, 0x206A), 0xFEFF]
)
_SAME_LETTER = {
    **DIGITS,
    **INVISIBLE,
    **dict.fromkeys([0x0640, *range(0x064B, 0x0656)]),  # Arabic stretching and vowel signs
    **str.maketrans("يىئكۀةأإآؤ‐‑‒–—−‘’“”", "یییکههاااو------''\"\""),
}
# Characters that are common in the names of accounts, by the code page that holds them.
_COMMON = {
    "gbk": "农林牧渔业工矿采制造品产电力气水建筑运输交通服务金融房地商活动劳资本居民企政"
    "府税关收入投储蓄存货国外世界其他部门合计出进口城乡村要素食化学机械设备消费总",
    "cp950": "農林牧漁業工礦採製造品產電力氣水建築運輸交通服務金融房地商活動勞資本居民企政"
    "府稅關收入投儲蓄存貨國外世界其他部門合計出進口家庭要素食化學機械設備消費總",
    "cp932": "農林水産業鉱工製造品電力気建設運輸通信金融不動商活労働資本家計企政府税関間接"
    "直所得投貯蓄在庫海外国部門合出入食料化学機械消費生そのサービスガ",
    "cp949": "농림수산업광공제조품전력기건설운송통신금융부동상활노자본가계정세관간접직소득"
    "투저축재고해외국문합출입식료화학비생서스타및",
}
_EDGES = " \t\r\n\xa0\u2007\u202f" + "".join(map(chr, INVISIBLE))


@lru_cache(maxsize=65536)
def fold(name: str) -> str:
    """Returns the key under which two spellings of one name compare equal."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name).translate(_SAME_LETTER)
    return "".join(name.casefold().split())


def name_key(name: str) -> str:
    """Folds a name that may be a number, since a spreadsheet saves the id 01 as 1, and pandas as 1.0."""
    key = fold(name)
    return re.sub(r"^0*(\d+)(\.0+)?$", r"\1", key) if key[:1].isdigit() else key


@lru_cache(maxsize=65536)
def words(text: str) -> str:
    """Splits a name into plain lower-case words: "Impôts_Directs2" is "impots directs 2"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=\D)(?=\d)|\u200c", " ", text)
    text = unicodedata.normalize("NFKC", text).translate(_SAME_LETTER).casefold()
    letters = (letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", "".join(letters)))


def tidy(text: str) -> str:
    """Puts text on one line, without padding or the apostrophe that `guarded` adds."""
    text = " ".join(text.strip(_EDGES).split())
    bare = text[1:].lstrip()
    return bare if text[:1] == "'" and guarded(bare) != bare else text


def read_bytes(path: Path) -> bytes:
    """Reads a file, and explains why if it is missing, locked or too large."""
    if path.is_dir():
        raise InputError(Message("files.folder", "this is a folder. Name a file inside it.").at(path))
    try:
        with path.open("rb") as file:
            if path.stat().st_size > MOST_BYTES:
                raise InputError(
                    Message(
                        "files.too_large",
                        "the file is over the limit of {limit} MB. Save the table alone in a new file.",
                        limit=MOST_BYTES // 10**6,
                    ).at(path)
                )
            return file.read()
    except FileNotFoundError:
        raise InputError(
            Message("files.missing", "there is no such file. Check its name and folder.").at(path)
        ) from None
    except UnicodeEncodeError as error:
        raise InputError(unfit_name(error)) from None
    except OSError as error:
        raise InputError(
            Message(
                "files.cannot_open",
                "cannot open the file ({cause}). Close it if another program has it open.",
                cause=error.strerror,
            ).at(path)
        ) from None


def read_text(path: str | Path, encoding: str | None = None) -> str:
    """Reads a text file in any usual encoding, with plain newlines."""
    return decode(read_bytes(Path(path)), str(path), encoding)[0]


def decode(raw: bytes, source: str, encoding: str | None = None) -> tuple[str, str]:
    """Returns the text with plain newlines, and the name of its encoding, which is guessed if not given."""
    encoding = encoding or guess_encoding(raw)
    try:
        text = raw.decode(encoding)
    except LookupError:
        raise InputError(
            Message(
                "files.unknown_encoding",
                '"{encoding}" is not an encoding. Try utf-8, utf-16, cp1252 or cp1256.',
                encoding=encoding,
            )
            .at(source)
            .offering(("utf-8", "utf-16", "cp1252", "cp1256"))
        ) from None
    except ValueError:
        raise InputError(
            Message(
                "files.wrong_encoding",
                "the file is not {encoding} text. Save it again as UTF-8, or set `encoding`.",
                encoding=encoding,
            ).at(source)
        ) from None
    if "\0" in text:
        raise InputError(
            Message("files.not_text", "this is not a text file. Save it again as UTF-8 text.").at(source)
        )
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").removesuffix("\x1a"), encoding


def guess_encoding(raw: bytes) -> str:
    """Guesses the encoding from a byte-order mark, from zero bytes, or else from the words."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:4096]
    if head.count(0) > len(head) / 10:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        raw.decode()
    except UnicodeDecodeError:
        return _guess_code_page(raw)
    return "utf-8"


def _guess_east_asian(raw: bytes) -> str | None:
    """Returns the Chinese, Japanese or Korean code page, if any, in which the text has its usual characters.

    Each of these can decode much of the others' text, but only to rare characters.
    """
    shares = {}
    for encoding, common in _COMMON.items():
        with suppress(UnicodeDecodeError):
            letters = re.findall(r"[^\x00-\x7f]", raw.decode(encoding))
            if len(set(letters) & set(common)) > 2:
                shares[encoding] = sum(letter in common for letter in letters) / len(letters)
    best = max(shares, key=lambda encoding: shares[encoding], default=None)
    return best if best and shares[best] > 0.2 else None


def _guess_code_page(raw: bytes) -> str:
    """Guesses a Windows code page. Western accents stand among plain letters, but Persian and Russian words
    have no plain letters.
    """
    if east_asian := _guess_east_asian(raw[:2_000_000].rpartition(b"\n")[0] or raw):
        return east_asian
    words = re.findall(rb"[A-Za-z\x80-\xff]*[\x80-\xff][A-Za-z\x80-\xff]*", raw[:2_000_000])
    foreign = [word for word in words if len(word) > 2 and min(word) > 127]
    if len(foreign) <= len([word for word in words if min(word) < 128]):
        return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", raw) else "cp1252"
    # Most Arabic letters sit where Cyrillic has its capitals, so as Russian they come in mixed case.
    russian = [word.decode("cp1251", "replace") for word in foreign]
    plausible = sum(word.isalpha() and word[1:].islower() for word in russian)
    return "cp1251" if plausible > len(russian) / 2 and b"\x98" not in raw else "cp1256"

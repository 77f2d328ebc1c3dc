"""The names of insulins, for typed entries, uploads and files: brands, and generic names in English and Spanish."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from enum import StrEnum
from functools import lru_cache

from core.events import Kind


class InsulinType(StrEnum):
    RAPID = "rapid"  # with short-acting (regular) insulin
    LONG = "long"  # with intermediate-acting (NPH) insulin
    PREMIXED = "premixed"

    @property
    def kind(self) -> Kind:
        """The kind of event that a dose is kept as. A premixed one counts as long-acting, as most of it usually is."""
        return Kind.BOLUS if self is InsulinType.RAPID else Kind.LONG_INSULIN


@dataclass(frozen=True)
class InsulinName:
    """A name found at `text[start:end]`. `type` is None for a brand of several types, such as a bare "Humulin"."""

    type: InsulinType | None
    start: int
    end: int


_NAMES: dict[InsulinType | None, str] = {
    InsulinType.RAPID: (
        "actrapid admelog afrezza apidra aspart asparta aspartica cristalina fiasp glulisina glulisine humalog kirsty "
        "liprolog lispro liumjev lyumjev merilog novolog novorapid trurapi truvelog velosulin"
    ),
    InsulinType.LONG: (
        "abasaglar abasria awiqli basaglar basalog degludec degludeca detemir glargin glargina glargine glaritus "
        "icodec insulatard isofana isofanica isophane lantus levemir nph optisulin protaphan protaphane rezvoglar "
        "semglee soliqua suliqua toujeo tresiba xultophy"
    ),
    InsulinType.PREMIXED: (
        "actraphane bifasica biphasic mixtard novomix premezcla premezclada premix premixed ryzodeg"
    ),
    None: "gensulin huminsulin humulin humulina hypurin insugen insulex insuman novolin wosulin",
}
_TYPE_OF_NAME = {name: insulin_type for insulin_type, names in _NAMES.items() for name in names.split()}

# What follows a brand can change its type: Humulin N, Humalog Mix25, Novolin 70/30.
_RATIO = r"(?:70 ?[/:-] ?30|30 ?[/:-] ?70|75 ?[/:-] ?25|25 ?[/:-] ?75|50 ?[/:-] ?50)"
_SUFFIX = re.compile(
    rf"[ _-]?(?:(?P<premixed>(?:mix|comb|mezcla|protamin[ae])(?: ?{_RATIO}|(?:25|30|50|70)| (?:25|30|50|70)(?! ?u))?"
    rf"|{_RATIO}|m3)|(?P<long>n|i|nph|basal|isophane)|(?P<rapid>r|s|regular|rapid|normal))(?![a-z\d])"
)
_STRENGTH = re.compile(r"[ _-]?u-?[1-5]00\b")
_WORD = re.compile(rf"[a-z]+|(?<![\d/]){_RATIO}(?![\d/])")

SHORTEST_MISSPELT_NAME = 5
LEAST_SIMILARITY = 0.8
# Ordinary words and other medicines that are spelt much like an insulin.
_NOT_MISSPELT = re.compile(
    r"insulin\w*|a?part\w*|asparag\w*|aspartam\w*|basal\w*|plants?|premios?|\w?rapid[aeo]?|pre|mix\w?\w?"
)


def find_insulins(text: str) -> Iterator[InsulinName]:
    """Each insulin that is named in a text, which must be in lower case and without accents."""
    end = 0
    for word in _WORD.finditer(text):
        if word.start() < end:
            continue
        if word[0][0].isdigit():
            yield InsulinName(InsulinType.PREMIXED, *word.span())
        elif name := _closest_name(word[0].removesuffix("mix") if word[0].endswith("logmix") else word[0]):
            insulin_type = _TYPE_OF_NAME[name]
            end = word.end() - (len("mix") if word[0].endswith("logmix") else 0)
            suffix = _SUFFIX.match(text, end)
            if suffix and (insulin_type is None or suffix["premixed"]):
                insulin_type, end = InsulinType(suffix.lastgroup or ""), suffix.end()
            if strength := _STRENGTH.match(text, end):
                end = strength.end()
            yield InsulinName(insulin_type, word.start(), end)


def insulin_type_in(text: str) -> InsulinType | None:
    """The type of the insulin that any text names. None if it names none, or insulins of different types."""
    plain = "".join(each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))
    types = {name.type for name in find_insulins(plain)} - {None}
    if InsulinType.PREMIXED in types:  # "biphasic insulin aspart"
        return InsulinType.PREMIXED
    return types.pop() if len(types) == 1 else None


@lru_cache(maxsize=4096)
def _closest_name(word: str) -> str | None:
    if word in _TYPE_OF_NAME:
        return word
    if len(word) < SHORTEST_MISSPELT_NAME or _NOT_MISSPELT.fullmatch(word):
        return None
    alike = [
        name
        for name in _TYPE_OF_NAME
        if word[0] in (name[0], name.removeprefix("h")[0]) and abs(len(name) - len(word)) <= 2
    ]
    return next(iter(get_close_matches(word, alike, n=1, cutoff=LEAST_SIMILARITY)), None)

"""A safe folder name for each place."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable

from malariafit.read.cells.words import fold

MAX_LENGTH = 48
# Other folders under results/, and the names that Windows keeps for devices.
_RESERVED = re.compile(
    r"data|models|history|logs|figures|tables|validation|reproduction|con|prn|aux|nul|(com|lpt)\d"
)
_LETTERS = str.maketrans({"ɛ": "e", "ɔ": "o", "ø": "o", "đ": "d", "ł": "l", "æ": "ae", "œ": "oe"})


def _stem(name: str) -> str:
    return "-".join(re.findall("[a-z0-9]+", fold(name).translate(_LETTERS)))


def _hashed(name: str) -> str:
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:10]
    return f"{_stem(name)[: MAX_LENGTH - 11].rstrip('-') or 'place'}-{digest}"


def slug(name: str) -> str:
    """`greater-accra` for Greater Accra. A hash stands for what letters and digits cannot keep."""
    stem = _stem(name)
    lost = any(c.isalpha() and not c.isascii() for c in fold(name).translate(_LETTERS))
    unusable = not stem or len(stem) > MAX_LENGTH or _RESERVED.fullmatch(stem)
    return _hashed(name) if lost or unusable else stem


def slugs(names: Iterable[str]) -> dict[str, str]:
    """A different slug for each name, whatever their order.

    Of names with one slug, a single plainly written one keeps it and the rest get a hash.
    """
    sharing = defaultdict(list)
    for name in dict.fromkeys(names):
        sharing[slug(name)].append(name)
    slug_of = {}
    for shared, rivals in sharing.items():
        plain = [name for name in rivals if re.fullmatch("[A-Za-z0-9 ]+", name)]
        for name in rivals:
            keeps_it = len(rivals) == 1 or plain == [name]
            slug_of[name] = shared if keeps_it else _hashed(name)
    return slug_of

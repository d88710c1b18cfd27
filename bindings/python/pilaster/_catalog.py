"""The catalog: what many queries share with references."""

from typing_extensions import Unpack

from . import _native
from ._matches import OF_QUERIES, Matches, as_matches
from ._support import decode, many
from ._types import Closing, Letter, Options, Text, Texts


class Catalog(Closing):
    """An index of references that finds any outside string of at least min_len letters.

    No match holds a letter of skip, such as b"N" or an end-of-document token. Any number of threads may
    query it at once. C: pilaster_catalog_build, pilaster_catalog_free.

    With both_strands, a call searches the reverse complement of each query too. Those rows have strand -1,
    and their positions still count from the left of the query as it was given.

    >>> catalog = Catalog(b"CCGATTACANNNNNNNN", 7, skip=b"N")
    >>> found = catalog.maximal([b"NNNNNNNN", b"ATGTAATCAAA"], both_strands=True)
    >>> found[["query", "start", "len", "offset", "strand"]].tolist()
    [(1, 1, 7, 2, -1)]
    """

    _native: _native.Catalog

    def __init__(
        self, references: Texts, min_len: int, *, skip: Letter | None = b"", **options: Unpack[Options]
    ) -> None:
        self._native = _native.Catalog(many(references), min_len, b"" if skip is None else skip, options)

    @property
    def min_len(self) -> int:
        """C: pilaster_catalog_min_len."""
        return self._native.min_len()

    @property
    def nbytes(self) -> int:
        """The memory that it holds, besides any text that it had to convert. C: pilaster_catalog_bytes."""
        return self._native.nbytes()

    def maximal(
        self, queries: Texts, min_len: int | None = 0, *, both_strands: bool | None = False, **options: Unpack[Options]
    ) -> Matches:
        """Each range of a query that occurs in a reference and cannot be extended, with one place where it does.

        Rows ascend by query and start. min_len may be above the catalog's. C: pilaster_catalog_maximal.
        """
        return as_matches(self._native.maximal(many(queries), min_len or 0, bool(both_strands), options), OF_QUERIES)


def reverse_complement(text: Text) -> bytes | str:
    """The other strand of DNA. IUPAC codes are complemented, U as T, and case and other letters are kept.

    >>> reverse_complement("GATtacaRN"), reverse_complement(b"AAC")
    ('NYtgtaATC', b'GTT')
    """
    letters, width = _native.reverse_complement(text)
    return bytes(letters) if width is None else decode(letters, width)

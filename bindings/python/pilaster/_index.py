"""The index, its fragments and its queries."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import Unpack

from ._abi import CHUNK, Options, Relay, Text, all_letters, ask, check, construct, ffi, letter, lib, own, raw, unsigned

_NONE = (1 << 64) - 1


@dataclass(frozen=True, slots=True)
class Fragment:
    """The letters start to stop of one text of an index. Slice it for a part, or index it for a letter."""

    index: "Index" = field(repr=False)
    text: int
    start: int
    stop: int

    def __len__(self) -> int:
        return self.stop - self.start

    @overload
    def __getitem__(self, key: int) -> int: ...
    @overload
    def __getitem__(self, key: slice) -> "Fragment": ...
    def __getitem__(self, key: int | slice) -> "int | Fragment":
        if not isinstance(key, slice):
            position = operator.index(key) + (len(self) if key < 0 else 0)
            if position < 0:
                raise IndexError(f"position is {key}, but the fragment has {len(self)} letters")
            return int(self.index._ask("uint64_t", lib.pilaster_access, self.index._raw(self), position))
        start, stop, step = key.indices(len(self))
        if step != 1:
            raise ValueError(f"the step is {step}, but a fragment is contiguous")
        return Fragment(self.index, self.text, self.start + start, self.start + max(start, stop))

    def view(self) -> memoryview:
        """The letters, without a copy."""
        return self.index._views[self.text][self.start : self.stop]


Part: TypeAlias = Fragment | slice


def _range(values: Any) -> range:
    step = values.step or 1
    return range(values.first, values.first + values.count * step, step)


def _rows(name: str, fragments: ArrayLike) -> NDArray[np.int64]:
    rows = np.asarray(fragments)
    if rows.size == 0:
        return np.empty((0, 3), np.int64)
    if rows.dtype.kind not in "iu" or rows.ndim != 2 or rows.shape[1] != 3:
        raise TypeError(f"{name} is {rows.dtype} of shape {rows.shape}, but must be integer rows of (text, start, len)")
    return np.require(rows.view(np.int64) if rows.dtype == np.uint64 else rows, np.int64, ["C", "A"])


class Index:
    """An index of one text, or of a list of them. Any number of threads may query it at once.

    A query takes fragments: index.text(1)[10:20]. For the first text, index[10:20] or a plain slice
    will do. Sets of positions come back as ranges.
    """

    def __init__(self, texts: Text | Sequence[Text], *, fast_find: bool = False, **options: Unpack[Options]) -> None:
        """fast_find makes find and occurrences independent of the length of the text that they search."""
        views = self._views = all_letters("texts", texts)
        flags = lib.PILASTER_FAST_FIND if fast_find else 0
        handle = construct(
            "pilaster_index", options, lib.pilaster_index_build, [*map(raw, views)], len(views), flags=flags
        )
        self._handle = own(handle, lib.pilaster_index_free, views)

    @property
    def tau(self) -> int:
        return int(lib.pilaster_index_tau(self._handle))

    @property
    def nbytes(self) -> int:
        """The memory that the index holds."""
        return int(lib.pilaster_index_bytes(self._handle))

    def text(self, number: int = 0) -> Fragment:
        """The whole of one text."""
        return self._fragment(self._ask("pilaster_fragment", lib.pilaster_index_text, unsigned("number", number)))

    def __getitem__(self, key: slice) -> Fragment:
        if not isinstance(key, slice):
            raise TypeError("an Index takes a slice of its first text; use index.text(number) for a whole one")
        return self.text()[key]

    def lce(self, a: Part, b: Part) -> int:
        """The length of the longest common prefix."""
        return int(self._ask("size_t", lib.pilaster_lce, self._raw(a), self._raw(b)))

    def lce_reverse(self, a: Part, b: Part) -> int:
        """The length of the longest common suffix."""
        return int(self._ask("size_t", lib.pilaster_lce_reverse, self._raw(a), self._raw(b)))

    def compare(self, a: Part, b: Part) -> int:
        """-1, 0 or 1, by lexicographic order."""
        return int(self._ask("int", lib.pilaster_compare, self._raw(a), self._raw(b)))

    def ipm(self, pattern: Part, text: Part) -> range:
        """The offsets of the pattern in a text of at most twice its length."""
        return _range(self._ask("pilaster_progression", lib.pilaster_ipm, self._raw(pattern), self._raw(text)))

    def lce_batch(self, a: ArrayLike, b: ArrayLike) -> NDArray[np.int64]:
        """lce for two arrays whose rows are (text, start, len). 64-bit integers are not copied."""
        return self._batch(lib.pilaster_lce_batch, a, b, "size_t")

    def lce_reverse_batch(self, a: ArrayLike, b: ArrayLike) -> NDArray[np.int64]:
        """lce_reverse for two such arrays."""
        return self._batch(lib.pilaster_lce_reverse_batch, a, b, "size_t")

    def ipm_batch(self, patterns: ArrayLike, texts: ArrayLike) -> NDArray[np.int64]:
        """ipm for two such arrays. The rows of the result are (first, step, count)."""
        return self._batch(lib.pilaster_ipm_batch, patterns, texts, "pilaster_progression", 3)

    def find(self, pattern: Part, text: Part, next: int | bytes | None = None) -> int | None:
        """The leftmost offset of the pattern, followed by the letter next, in a text of any length."""
        following = ffi.NULL if next is None else ffi.new("uint64_t *", letter("next", next))
        offset = self._ask("size_t", lib.pilaster_find, self._raw(pattern), following, self._raw(text))
        return None if offset == _NONE else int(offset)

    def occurrences(self, pattern: Part, text: Part) -> list[range]:
        """All offsets of the pattern in a text of any length."""
        return self._ranges(lib.pilaster_occurrences, pattern, text)

    def two_period(self, fragment: Part) -> int | None:
        """The shortest period, if it is at most half the length."""
        return int(self._ask("size_t", lib.pilaster_two_period, self._raw(fragment))) or None

    def run(self, fragment: Part) -> tuple[Fragment, int] | None:
        """The longest fragment around this one that keeps its two_period, and that period."""
        run = ffi.new("pilaster_fragment *")
        period = self._ask("size_t", lib.pilaster_run, self._raw(fragment), run)
        return (self._fragment(run), period) if period else None

    def periods(self, fragment: Part) -> list[range]:
        """Every period from 1 to the length."""
        return self._ranges(lib.pilaster_periods, fragment)

    def overlaps(self, a: Part, b: Part) -> list[range]:
        """Every length at which a suffix of a equals a prefix of b."""
        return self._ranges(lib.pilaster_overlaps, a, b)

    def rotations(self, a: Part, b: Part) -> range:
        """Every d for which a[d:] + a[:d] equals b."""
        return _range(self._ask("pilaster_progression", lib.pilaster_rotations, self._raw(a), self._raw(b)))

    def _ask(self, kind: str, function: Callable[..., int], *arguments: object) -> Any:
        return ask(kind, function, self._handle, *arguments)

    def _fragment(self, fields: Any) -> Fragment:
        return Fragment(self, fields.text, fields.start, fields.start + fields.len)

    def _raw(self, part: Part) -> tuple[int, int, int]:
        fragment = self[part] if isinstance(part, slice) else part
        if not isinstance(fragment, Fragment):
            raise TypeError(f"a query takes fragments such as index[10:20], not {type(part).__name__}")
        if fragment.index is not self:
            raise ValueError(f"{fragment} belongs to another index")
        return fragment.text, fragment.start, len(fragment)

    def _ranges(self, function: Callable[..., int], *parts: Part) -> list[range]:
        found: list[range] = []
        relay = Relay()
        keep = relay.callback("pilaster_on_progression", lambda values: found.append(_range(values)))
        check(relay.finish(function(self._handle, *map(self._raw, parts), keep, ffi.NULL)))
        return found

    def _batch(
        self, function: Callable[..., int], a: ArrayLike, b: ArrayLike, kind: str, *shape: int
    ) -> NDArray[np.int64]:
        a, b = _rows("the first array", a), _rows("the second array", b)
        if len(a) != len(b):
            raise ValueError(f"the arrays have {len(a)} and {len(b)} rows, but must have as many")
        results = np.empty((len(a), *shape), np.int64)
        first, second = (ffi.from_buffer("pilaster_fragment[]", rows) for rows in (a, b))
        out = ffi.from_buffer(kind + "[]", results)
        for at in range(0, len(a), CHUNK):
            check(function(self._handle, first + at, second + at, min(CHUNK, len(a) - at), out + at))
        return results

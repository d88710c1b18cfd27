"""Parquet, and Arrow's file and stream formats."""

import contextlib
import io
from collections.abc import Iterator
from typing import Any

from ..console import require
from .reader import BATCH_BYTES, Batch, Edited, Layout, Reader

_MOST_ROWS = 1 << 16
_ROW_GROUP_BYTES = 1 << 25


class Columnar(Reader):
    def __init__(self, path: str, layout: Layout, file: io.BufferedIOBase, kind: str, is_rewritten: bool) -> None:
        """Only a stream can be read from a file that cannot seek."""
        super().__init__(path, layout)
        self._arrow, self._kind = require("pyarrow", "tables"), kind
        self.format = "parquet" if kind == "Parquet" else "arrow"
        self._is_rewritten = is_rewritten
        with self._reading():
            if kind == "Parquet":
                self._parquet = require("pyarrow.parquet", "tables")
                self._table = self._parquet.ParquetFile(file, buffer_size=BATCH_BYTES, pre_buffer=False)
                self._schema = self._table.schema_arrow
            else:
                self._table = (self._arrow.ipc.open_file if kind == "Arrow" else self._arrow.ipc.open_stream)(file)
                self._schema = self._table.schema
        for option, field in [("field", self.field), ("id", layout.id or self.field)]:
            if self._schema.names.count(field) != 1:
                raise self._absent(option, field, self._schema.names)
        self._place = self._schema.names.index(self.field)
        stored = self._schema.field(self._place).type
        self._type = stored.value_type if self._arrow.types.is_dictionary(stored) else stored
        if str(self._type).removeprefix("large_").removesuffix("_view") not in ("string", "binary", "null"):
            raise ValueError(f"the field {self.field!r} holds {stored}, not text")

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (self._arrow.ArrowException, OSError) as error:
            raise ValueError(
                f"this {self._kind} file is damaged or cut short: {' '.join(str(error).split())}"
            ) from None

    def _stored_batches(self) -> Iterator[Any]:
        if self._kind == "Parquet":
            for number in range(self._table.num_row_groups):
                group = self._table.metadata.row_group(number)
                rows = min(4 * BATCH_BYTES * group.num_rows // max(group.total_byte_size, 1) + 1, _MOST_ROWS)
                columns = None if self._is_rewritten else list({self.field, self.layout.id or self.field})
                yield from self._table.iter_batches(rows, [number], columns, use_threads=False)
        elif self._kind == "Arrow":
            yield from map(self._table.get_batch, range(self._table.num_record_batches))
        else:
            yield from self._table

    def batches(self) -> Iterator[Batch]:
        with self._reading():
            for stored in self._stored_batches():
                stored.validate()
                rows = 4 * BATCH_BYTES * len(stored) // max(stored.get_total_buffer_size(), 1) + 1
                for start in range(0, len(stored), rows):
                    part = stored.slice(start, rows)
                    # A slice would be pickled with all of its buffers.
                    yield Batch(self._arrow.concat_batches([part]) if rows < len(stored) else part, {}, 0)

    def _values(self, batch: Batch) -> list[bytes | None]:
        column = batch.records.column(self.field).cast(self._type)
        return list(column.cast(self._arrow.large_binary()).to_pylist())

    def texts(self, batch: Batch) -> list[bytes]:
        with self._reading():
            return [value or b"" for value in self._values(batch)]

    def ids(self, batch: Batch) -> list[object] | None:
        return batch.records.column(self.layout.id).to_pylist() if self.layout.id else None

    def _writer(self, output: io.BufferedIOBase, schema: Any) -> Any:
        if self._kind != "Parquet":
            return (self._arrow.ipc.new_file if self._kind == "Arrow" else self._arrow.ipc.new_stream)(output, schema)
        metadata = self._table.metadata
        packing = metadata.row_group(0).column(0).compression if metadata.num_row_groups else "SNAPPY"
        packing = {"UNCOMPRESSED": "NONE", "LZ4_RAW": "LZ4"}.get(packing, packing)
        return self._parquet.ParquetWriter(output, schema, compression=packing)

    def write(self, edited: Edited, output: io.BufferedIOBase) -> None:
        """Texts that were a dictionary become plain, as an Arrow file allows only one dictionary for a column."""
        arrow, field = self._arrow, self._schema.field(self._place).with_type(self._type)
        schema, group, size = self._schema.set(self._place, field), [], 0
        writer = self._writer(output, schema)
        try:
            for batch, texts in edited:
                columns = batch.records.columns
                columns[self._place] = columns[self._place].cast(self._type)
                if texts:
                    values = [texts.get(place, value) for place, value in enumerate(self._values(batch))]
                    column = arrow.array(values, arrow.large_binary())
                    is_string = "string" in str(self._type)
                    columns[self._place] = (column.view(arrow.large_string()) if is_string else column).cast(self._type)
                group.append(arrow.RecordBatch.from_arrays(columns, schema=schema))
                if (size := size + group[-1].nbytes) >= _ROW_GROUP_BYTES:
                    writer.write_table(arrow.Table.from_batches(group))
                    group, size = [], 0
            if group:
                writer.write_table(arrow.Table.from_batches(group))
        except BaseException:
            # Otherwise it would write to a closed file once it is collected.
            with contextlib.suppress(Exception):
                writer.close()
            raise
        writer.close()

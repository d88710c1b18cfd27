"""Files of documents, read in batches and written again with only their texts changed."""

import argparse

from .detect import FORMATS, format_by_name, open_documents
from .reader import Batch, Layout, Reader

__all__ = ["FORMATS", "Batch", "Layout", "Reader", "add_layout", "format_by_name", "open_documents"]


def add_layout(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--field", metavar="NAME", help="the field or column that holds the text (text)")
    parser.add_argument("--format", choices=FORMATS, help="read it as this, whatever its name and its start suggest")

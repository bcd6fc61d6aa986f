"""Reading untidy tables: parsing their files, finding their fields, and joining them to zones and sites by id."""

from .cells import distinct_texts, row_name, texts
from .encoding import find_encoding, guess_encoding
from .fields import find_field
from .files import TABLE_SUFFIXES, is_table_file, read_table, read_table_layer
from .header import with_header
from .ids import Ids
from .numerals import numbers
from .times import read_times
from .trips import read_trips

__all__ = [
    "TABLE_SUFFIXES",
    "Ids",
    "distinct_texts",
    "find_encoding",
    "find_field",
    "guess_encoding",
    "is_table_file",
    "numbers",
    "read_table",
    "read_table_layer",
    "read_times",
    "read_trips",
    "row_name",
    "texts",
    "with_header",
]

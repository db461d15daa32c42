"""The one reader of tables, for files as people really save them."""

from loaders.tables.header import Columns
from loaders.tables.read import read_table, read_whole_table
from loaders.tables.table import Table

__all__ = ["Columns", "Table", "read_table", "read_whole_table"]

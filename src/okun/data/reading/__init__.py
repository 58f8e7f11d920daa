"""Users' files and sources to tables: bytes, then rows of text, then a sheet, then series or a panel."""

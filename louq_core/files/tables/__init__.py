"""Reading a table from text or a workbook."""

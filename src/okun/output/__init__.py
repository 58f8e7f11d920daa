"""Any result to terminal, folder, report and workbook, and a folder back to tables. Knows no method."""

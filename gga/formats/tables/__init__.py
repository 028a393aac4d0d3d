"""The cells of any table, as a CSV file or a workbook, whatever its columns mean."""

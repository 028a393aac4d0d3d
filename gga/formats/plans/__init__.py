"""Plans to hand out, as CSV, a workbook or GeoJSON, and the first two read back."""

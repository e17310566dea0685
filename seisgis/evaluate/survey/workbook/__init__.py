"""The survey workbook: its layout, and how it is written and read."""

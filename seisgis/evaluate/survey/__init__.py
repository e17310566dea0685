"""Engineers' surveys: read from JSON, YAML or a workbook, checked, and put through the forms."""

"""The blank workbooks that people type buildings and records into."""

"""The ranked lists: a CSV of every building, and workbooks for people."""

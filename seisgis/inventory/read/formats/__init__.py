"""One reader for each file format. Each gives `RawTable`s, whose cells are still as typed."""

"""What the stages share: columns, flags, problems, evidence and the files of a run."""

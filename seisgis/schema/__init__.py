"""What the stages share: columns, flags, problems, evidence, findings and the files of a run."""

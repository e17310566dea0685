"""Data that ships in the package. README.md beside this file gives sources and licences."""

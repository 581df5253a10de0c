"""The plain data of the jobs that are not about notes: series, vowels and dictionaries."""

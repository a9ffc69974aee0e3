"""From a file's bytes (`source`) to a table of text (`table`) to a regular series (`reading`)."""

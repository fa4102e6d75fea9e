"""Results as people read them: tables, charts, the HTML page and the files of a run."""

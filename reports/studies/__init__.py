"""The page for the paper's studies. Each study is one file, and one line of `report.TOPICS`."""

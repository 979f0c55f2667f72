"""Teaching: the web page and the classroom game."""

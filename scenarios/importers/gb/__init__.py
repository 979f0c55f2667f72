"""A year of Great Britain, from the user's own copies of public files."""

"""For the least fiber. It begins in ``shorten``."""

"""For the fewest wavelengths. It begins in ``descent``."""

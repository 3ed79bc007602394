"""The parts of the pictures of plans."""

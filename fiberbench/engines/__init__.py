"""Integer programs and what runs them. Nothing here knows of fibers."""

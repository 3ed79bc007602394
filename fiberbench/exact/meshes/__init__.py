"""Formulations for meshes, and the order in which to try them."""

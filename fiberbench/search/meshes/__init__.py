"""Local search on meshes."""

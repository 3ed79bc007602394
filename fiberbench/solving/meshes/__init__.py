"""The two problems on meshes, and the algorithms that race on them."""

"""What solvers for meshes share. Nodes, links and wavelengths count from 0, and lengths are exact units."""

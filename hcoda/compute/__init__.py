"""What the kernels stand on: compilation, vectors over communities, and threads."""

"""From tables in memory to a Graph: which column is what, and which edges are one."""

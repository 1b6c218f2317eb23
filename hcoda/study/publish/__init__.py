"""From finished jobs to tables, figures, the report and the reference."""

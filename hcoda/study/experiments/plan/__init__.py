"""From studies to jobs, each named by what it depends on."""

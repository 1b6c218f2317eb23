"""From studies to jobs: their wildcards, resources and digests, and their folder."""

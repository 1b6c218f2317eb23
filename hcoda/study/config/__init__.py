"""From an experiment file to checked studies."""

"""What an experiment can name: methods, baselines, oracles and generators, ours and its user's."""

"""The stages that compute: making graphs, tuning, fitting, measuring, and the survey."""

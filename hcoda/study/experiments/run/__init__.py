"""One job, in the experiment's folder of results."""

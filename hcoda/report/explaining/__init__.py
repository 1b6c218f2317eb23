"""From a fit's outcome to the reason, evidence and sentence for one node or edge."""

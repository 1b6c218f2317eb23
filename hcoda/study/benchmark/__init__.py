"""`./reproduce benchmark`: what is measured, what runs in a measured process, and the summary."""

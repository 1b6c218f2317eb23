"""The paper's HCODA, its baseline CODA, and what the authors' program computes."""

"""The paper's HCODA, its baseline CODA, and what the authors' program computes.

`hcoda`, `coda` and `authors` are the classes. `em` is Algorithm 2 of the paper, and `icm` is
Algorithm 1, with the energy. Equations are named by their numbers there.
"""

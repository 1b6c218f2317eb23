"""The compiled kernels of belief propagation. docs/community.md gives the factors.

A node considers up to seven communities and "none of these". Each of the eight has a *lane* of a
SIMD vector. What a node's edges see of its hypothesis is one of four states:

    member     normal, or odd only in its own data
    foreign    its edges carry the data of another community, or of none
    rewired    it links as a member of another community would
    mixed      it links to all sorts of communities
"""

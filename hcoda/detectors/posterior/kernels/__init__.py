"""Belief propagation. docs/posterior.md gives the model; the names here follow it.

Lane k holds community k, and the lane after the last community holds "no community". An edge has
four rows in `messages`: its data's fit g, and the message that its last visitor left. That message
is the sender's belief without this edge, in three parts, each by the community that it links as:

    shares    the sender is normal, or only its own data is odd: it shares the edge with its peer
    claims    the edge's data is already explained by the sender, which links as usual
    strays    likewise, but the sender links into another community than its own
"""

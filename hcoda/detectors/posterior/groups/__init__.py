"""Unusual groups: small communities or roles, rings, and nodes that act in step."""

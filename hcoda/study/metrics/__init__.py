"""What is measured of one fit, and what the paper prints to compare it with."""

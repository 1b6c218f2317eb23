"""The paper's frame, hard EM around iterated conditional modes, and its two sets of rules."""

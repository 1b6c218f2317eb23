"""`hcoda review`: the marks on disk, the state of a review, and the server of its page."""

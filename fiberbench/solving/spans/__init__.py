"""The two problems on lines and rings, and the algorithms that race on them."""

"""The shared forecast as a study gets it: its items from a part, and the pooled model's steps."""

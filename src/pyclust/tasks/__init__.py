"""Long searches as tasks, which workers can share and a checkpoint can keep.

The core cuts a question about all pairs into tasks, and merges their answers in any order.
"""

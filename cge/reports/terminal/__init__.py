"""What the commands print.

They are short, and in English, since few terminals can set Persian.
"""

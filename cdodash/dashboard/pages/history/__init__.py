"""How did the skew move, and what would have predicted it?"""

"""What does each parameter do?"""

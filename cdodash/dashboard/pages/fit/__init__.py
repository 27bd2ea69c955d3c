"""The Fit page: which model explains this market?"""

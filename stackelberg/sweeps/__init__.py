"""`sweep`: how does that change with R?"""

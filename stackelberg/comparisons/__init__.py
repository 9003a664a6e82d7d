"""`compare`: who does sharing hurt?"""

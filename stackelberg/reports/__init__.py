"""`report`: all the answers for one part, on one page."""

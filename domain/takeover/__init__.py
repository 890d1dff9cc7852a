"""Taking a contract over from its own past, so that its age costs nothing. No rule knows of it.

`quiet_days.py` says on which days it can be done, `takeover.py` what it brings, and `holding.py` how long it holds.
"""

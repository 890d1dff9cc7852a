"""How a job skips contracts. A contract sleeps until an event concerns it, or until it next changes by itself.

A contract that is awake is worked out whole, so no rule knows of any of this.
"""

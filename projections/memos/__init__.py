"""What a billing run notes of a contract's past, so that later runs and the views need not load or price it again.

The rules run all the same, on the rest. Whatever could reach that past has the contract looked at whole.
"""

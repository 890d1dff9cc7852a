"""One contract, told in other ways than the answer: as history, statement, chart and printed invoice."""

"""The sending run: deciding, mailing, batches, and recording what has gone."""

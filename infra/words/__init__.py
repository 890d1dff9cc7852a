"""The catalogues, `en/` and `hr/`. They stand here since what is stored and published is worded in English."""

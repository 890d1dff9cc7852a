"""Days, money, timelines, tariff models, parameters and reasons."""

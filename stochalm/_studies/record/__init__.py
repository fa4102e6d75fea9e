"""What a study stores: results.json and outcomes.csv, and how they are made and opened."""

"""Next shots: plan a batch, record the results, and watch the bound fall."""

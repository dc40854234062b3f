"""What every analysis shares: errors, the check of a study, conditions, failures and life laws."""

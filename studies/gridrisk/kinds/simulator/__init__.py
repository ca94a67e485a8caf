"""What the kinds that run the cascade simulator share: its options, model, events and story."""

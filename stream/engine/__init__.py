"""The processor joined to the store: the transaction, its caches and the outbox."""

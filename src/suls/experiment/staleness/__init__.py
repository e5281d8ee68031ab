"""Which files are current, and what each is made of."""

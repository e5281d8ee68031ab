"""The methods: SDDiP and its extensions, the extensive form, and the exact recursion."""

"""What a network answers with. Each shows itself in a notebook."""

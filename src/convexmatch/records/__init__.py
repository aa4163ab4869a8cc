"""What a graph is inside: bare arrays, and the way back from their ids to the caller's names."""

"""Find an order of the columns that makes a bipartite graph convex or circular."""

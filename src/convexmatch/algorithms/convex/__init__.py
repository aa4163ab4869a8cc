"""Extensions of the paper's algorithms: other weights, colourings, circular and triad graphs."""

"""What the methods of the four sampling papers, sample-size planning and the design simulator share."""

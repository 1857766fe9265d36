"""What can be said about a problem and its points, whichever method found them."""

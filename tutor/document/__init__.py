"""From records to blocks of words and mathematics, with no thought of any format."""

"""What experiments return, and how it is merged, summarised and stored. No simulation."""

"""What every layer uses: errors, parsing, the problem, files and compilation."""

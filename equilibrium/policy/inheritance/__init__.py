"""What one economy starts from, when it takes the place of another."""

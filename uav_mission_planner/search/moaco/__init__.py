"""MOACO-ACM as published: rays, the colony and the speed sweep."""

"""The match recipe's search: layers are proposed, fitted, selected and pruned."""

"""The letters in Croatian, as text that a PDF or an e-mail can lay out."""

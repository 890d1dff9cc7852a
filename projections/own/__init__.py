"""What a signed-in customer sees and may send, and which e-mail address signs them in."""
